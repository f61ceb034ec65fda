# vegan's side of benchmarks/matrices.py. Arguments: FILE WORK SIDE TRADES RESAMPLES.
# The file has a row for each item. SIDE says whether items or sites trade.
suppressPackageStartupMessages(library(vegan))
arguments <- commandArgs(trailingOnly = TRUE)
by_item <- as.matrix(read.csv(arguments[1], row.names = 1))
items_trade <- arguments[3] == "items"
start <- if (items_trade) by_item else t(by_item)
trades <- as.integer(arguments[4])
count <- as.integer(arguments[5])
set.seed(0)

chain <- function() simulate(nullmodel(start, "curveball"), nsim = count, thin = trades)
usual <- function(x) nestedchecker(if (items_trade) t(x) else x)$C.score
test <- function() oecosimu(start, usual, "curveball", nsimul = count, thin = trades)

if (arguments[2] == "overlap") {
    # The share of ones that stay in place over 1, 2, ... times that many trades.
    ones <- apply(chain(), 3, function(x) which(x > 0))
    at_lag <- function(lag) mean(sapply(1:(count - lag), function(i) ones[, i] %in% ones[, i + lag]))
    cat(sapply(1:(count / 2), at_lag))
} else if (arguments[2] == "chain") {
    cat(system.time(chain())[["elapsed"]])
} else {
    seconds <- system.time(result <- test())[["elapsed"]]
    cat(seconds, result$oecosimu$statistic, result$oecosimu$means)
}
