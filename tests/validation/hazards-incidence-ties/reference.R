source("../hazards.R")
e <- read.csv("../../data/open/colon_events.csv"); d <- read.csv("../../data/open/colon_patients.csv")
of <- function(kind, v) with(e[e$event == kind, ], get(v)[match(d$id, id)])
d <- transform(d, arm = factor(rx, c("Obs", "Lev", "Lev+5FU")), sex = factor(sex, 0:1, c("Female", "Male")), differ = factor(differ, 1:3, c("Well", "Moderate", "Poor")),
               death_day = of("death", "time"), died = of("death", "status"), recurrence_day = of("recurrence", "time"), recurred = of("recurrence", "status"))
d <- transform(d, time = ceiling(recurrence_day / 91), status = ifelse(recurred == 1, 1, 2 * died))
incidence_rows(rows("recurrences", "recurrence", "cumulative_incidence"), d, c(4, 20), c("node4", "sex"), pairwise = TRUE)
for (s in levels(d$sex)) incidence_rows(rows("deaths", "death_first", "cumulative_incidence", by = paste0("sex=", s)),
                                        transform(d[d$sex == s, ], status = c(0, 2, 1)[status + 1]), 28, confidence = 0.9)
incidence_figure(rows("curves", "recurrence", ""), d, c(0, 12, 24))
finish()
