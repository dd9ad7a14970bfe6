source("../hazards.R")
# The data are the cgd data of R survival (LGPL 2+), as in ../../data/open, with a row for each spell.
d <- with(cgd, data.frame(id, treat, center, inherit, age, arm = factor(treat, labels = c("Placebo", "Interferon")), entry = tstart, time = tstop, status))
save_data(d[!duplicated(d$id), 1:5], "patients.csv"); save_data(with(d, data.frame(id, start = entry, stop = time, infected = status)), "spells.csv")
model_rows(rows("gaps", "spells.gap", "by_patient"), transform(d, time = time - entry, entry = NULL), by_frailty("id"), c("age", "inherit"), tolerance = 2e-4)
model_rows(rows("recurrent", "spells.infection", "by_patient"), d, by_frailty("id"), c("age", "inherit"), tolerance = 2e-4)
model_rows(rows("recurrent", "spells.infection", "with_efron"), d, by_frailty("id", "efron"), tolerance = 2e-4)
model_rows(rows("centres", "first_infection", "cox"), transform(d[!duplicated(d$id), ], entry = NULL), by_frailty("center"), tolerance = 2e-4)
finish()
