# Runs irace with capping. Each run is asked for on stdout and answered on stdin, so no process starts for it.
# Arguments: the folder with parameters.txt and start.txt, the number of cases, the budget, the cap, and the seed.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
answers <- file("stdin", open = "r")

tell <- function(...) {
  cat("@", ..., "\n", sep = "\t")
  flush(stdout())
}
settings <- function(configuration) {
  values <- unlist(lapply(removeConfigurationsMetaData(configuration), as.character))
  paste0(names(values), "=", values)[!is.na(values)]
}
run <- function(experiment, scenario) {
  bound <- if (is.null(experiment$bound)) scenario$boundMax else experiment$bound
  tell("run", experiment$instance, experiment$seed, bound, settings(experiment$configuration))
  time <- as.numeric(readLines(answers, n = 1))
  list(cost = time, time = time)
}

scenario <- defaultScenario(list(
  targetRunner = run, instances = seq_len(as.integer(arguments[2])) - 1, configurationsFile = "start.txt",
  maxTime = as.numeric(arguments[3]), capping = TRUE, boundMax = as.numeric(arguments[4]), boundDigits = 2,
  seed = as.integer(arguments[5]), logFile = "irace.Rdata"
))
invisible(irace(scenario, readParameters("parameters.txt")))

load("irace.Rdata")
runs <- iraceResults$experimentLog
for (iteration in seq_along(iraceResults$iterationElites)) {
  best <- iraceResults$allConfigurations[iraceResults$iterationElites[iteration], ]
  tell("elite", sum(runs[runs[, "iteration"] <= iteration, "time"]), settings(best))
}
