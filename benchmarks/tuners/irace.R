# irace 4 with capping, and otherwise its defaults. rivals.py describes the lines that it prints.
# Arguments: the number of instances, the budget, the limit of one run, and the seed.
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

invisible(irace(list(
  targetRunner = run, parameters = readParameters("parameters.txt"), configurationsFile = "start.txt",
  instances = seq_len(arguments[1]) - 1, maxTime = arguments[2], boundMax = arguments[3], seed = arguments[4],
  capping = TRUE, boundDigits = 3, minMeasurableTime = 0.001, logFile = "irace.Rdata"
)))

log <- read_logfile("irace.Rdata")
for (iteration in seq_along(log$iterationElites)) {
  best <- log$allConfigurations[log$iterationElites[iteration], ]
  tell("best", sum(log$state$experiment_log$iteration <= iteration), settings(best))
}
