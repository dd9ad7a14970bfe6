source("../hazards.R")
e <- read.csv("../../data/open/colon_events.csv"); d <- read.csv("../../data/open/colon_patients.csv")
of <- function(kind, v) with(e[e$event == kind, ], get(v)[match(d$id, id)])
d <- transform(d, arm = factor(rx, c("Obs", "Lev", "Lev+5FU")), sex = factor(sex, 0:1, c("Female", "Male")), differ = factor(differ, 1:3, c("Well", "Moderate", "Poor")),
               death_day = of("death", "time"), died = of("death", "status"), recurrence_day = of("recurrence", "time"), recurred = of("recurrence", "status"))
d <- transform(d, death = ceiling(death_day / 30), recurrence = ceiling(recurrence_day / 30)); rules <- list(longer("death", "died"), longer("recurrence", "recurred"))
# survival's concordance counts the same pairs for one time to event.
two <- d[d$arm != "Lev", ]; pairs <- rules[[1]](two[two$arm != "Obs", ], two[two$arm == "Obs", ])
same(c(sum(pairs > 0), sum(pairs < 0)), concordance(Surv(death, died) ~ as.numeric(arm), two)$count[1:2])
win_rows(rows("wins", "death", "death_alone"), d, rules[1], TRUE); win_rows(rows("wins", "death", "hierarchy"), d, rules, TRUE)
for (s in levels(d$sex)) win_rows(rows("wins_by_sex", "death", "hierarchy", by = paste0("sex=", s)), d[d$sex == s, ], rules, confidence = 0.9)
young <- transform(d[d$age < 45, ], death = pmin(death_day, 365), died = died * (death_day <= 365))
win_rows(rows("few_deaths", "first_year", "death_alone", "young"), young, rules[1])
finish()
