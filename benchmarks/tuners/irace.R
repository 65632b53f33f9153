# irace 4 with capping, and otherwise its defaults. rivals.py describes the lines that it prints.
# Arguments: the number of instances, the number of runs, the limit of one run, and the seed.
suppressMessages(library(irace))
stopifnot(packageVersion("irace") >= "4")
options(scipen = 100)
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
answers <- file("stdin", open = "r")

tell <- function(...) {
  cat("\n@", ..., "\n")
  flush(stdout())
}
settings <- function(configuration) {
  values <- unlist(lapply(configuration[!startsWith(names(configuration), ".")], as.character))
  paste0(names(values), "=", values)[!is.na(values)]
}
run <- function(experiment, scenario) {
  bound <- if (is.null(experiment$bound)) scenario$boundMax else experiment$bound
  tell("run", experiment$instance, experiment$seed, bound, settings(experiment$configuration))
  time <- min(as.numeric(readLines(answers, n = 1)), bound) # a tiny bound is raised for the run
  list(cost = time, time = time)
}

race <- function(iterations) {
  irace(list(
    targetRunner = run, parameters = readParameters("parameters.txt"), configurationsFile = "start.txt",
    instances = seq_len(arguments[1]) - 1, maxExperiments = arguments[2], boundMax = arguments[3], seed = arguments[4],
    capping = TRUE, boundDigits = 3, minMeasurableTime = 0.001, nbIterations = iterations, logFile = ""
  ))
}

# It refuses a budget that is too small for its own number of iterations, so it gets as many as it accepts.
for (iterations in c(0, 6:1)) {
  elites <- tryCatch(race(iterations), error = function(e) if (grepl("budget", conditionMessage(e))) NULL else stop(e))
  if (!is.null(elites)) break
}
tell("best", settings(elites[1, ]))
