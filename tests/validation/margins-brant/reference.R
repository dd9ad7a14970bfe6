source("../margins.R")
d <- transform(colon_trial(), lived = cut(time, c(0, 730, 1826, 2400, Inf), right = FALSE))
for (y in c("differ", "lived")) { output <- c(differ = "grade", lived = "follow_up")[[y]]
  want_brant(c(output, y, "crude"), reformulate("rx", y), d, "rx"); want_brant(c(output, y, "adjusted"), reformulate(c("rx", "age", "node4"), y), d, "rx") }
for (l in levels(d$sex)) want_brant(c("by_sex", "lived", "adjusted"), lived ~ rx + age + node4, d[d$sex == l, ], "rx", paste0("sex=", l))
put(c("unasked", "lived", "ordinal_logistic"), c(p_proportional = "absent"), source = "the design")
# The example in the manual of the R package brant prints 3.28 on 4 df.
stopifnot(abs(brant(factor(Smoke, c("Never", "Occas", "Regul", "Heavy")) ~ Sex + Height, MASS::survey)[1:2] - c(3.28, 4)) < 0.005)
finish()
