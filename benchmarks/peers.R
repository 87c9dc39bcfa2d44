# The peers' user CPU time on a stock of our benchmark's size: 25 ages and 42 past years.

history <- function(replicates, years) {
  model <- MSEtool::testOM
  model@maxage <- 24
  model@nyears <- 42
  model@proyears <- years
  model@nsim <- replicates
  model@interval <- 1
  MSEtool::Simulate(model, silent = TRUE)
}

cpu <- function() proc.time()[["user.self"]]
report <- function(name, seconds, count) cat("milliseconds", name, 1000 * seconds / count, "\n")

IndexMean <- function(x, Data, reps = 1, ...) {
  advice <- methods::new("Rec")
  advice@TAC <- mean(Data@Cat[x, 38:42]) * mean(utils::tail(Data@Ind[x, ], 3)) / mean(Data@Ind[x, 38:42])
  advice
}
class(IndexMean) <- "MP"

if (requireNamespace("MSEtool", quietly = TRUE)) {
  suppressMessages(library(MSEtool))
  past <- history(100, 40)
  started <- cpu()
  invisible(Project(past, "IndexMean", silent = TRUE, checkMPs = FALSE))
  report("Project", cpu() - started, 100 * 40)
}

if (requireNamespace("SAMtool", quietly = TRUE)) {
  suppressMessages(library(SAMtool))
  past <- history(6, 8)
  for (name in c("SP", "SCA")) {
    spent <- c()
    Fitted <- function(x, Data, reps = 1, ...) {
      started <- cpu()
      get(name)(x, Data)
      spent <<- c(spent, cpu() - started)
      IndexMean(x, Data)
    }
    class(Fitted) <- "MP"
    invisible(Project(past, "Fitted", silent = TRUE, checkMPs = FALSE))
    report(name, stats::median(spent), 1)  # the first fits also load the model
  }
}
