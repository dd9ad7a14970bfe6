#include "stats/regression/family.h"

#include <math.h>

static const double AT_EDGE = 1e-8;

double sap_expit(double x)
{
    return 1 / (1 + exp(-x));
}

double sap_log_expit(double x)
{
    return fmin(x, 0) - log1p(exp(-fabs(x)));
}

static sap_glm_row of_logistic(double y, double eta)
{
    const double odds = exp(-fabs(eta)), likelier = 1 / (1 + odds), rarer = odds * likelier;
    const double variance = likelier * rarer;
    const bool is_likelier = (y > 0) == (eta > 0);
    return (sap_glm_row){
        .mean = eta > 0 ? likelier : rarer,
        .variance = variance,
        .log_likelihood = (is_likelier ? 0 : -fabs(eta)) - log1p(odds),
        .score = (y > 0 ? 1 : -1) * (is_likelier ? rarer : likelier),
        .observed = variance,
        .expected = variance,
        .third = copysign(variance * (likelier - rarer), eta),
    };
}

static sap_glm_row of_poisson(double y, double eta, double exposure)
{
    const double mean = exposure * exp(eta);
    return (sap_glm_row){mean, mean, y * eta - mean, y - mean, mean, mean, -mean};
}

static sap_glm_row of_poisson_identity(double y, double rate, double exposure)
{
    const double mean = exposure * rate;
    sap_glm_row row = {mean, mean, -mean, -exposure, .expected = exposure / rate};
    if (y > 0) {
        row.log_likelihood += y * log(rate);
        row.score += y / rate;
        row.observed = y / (rate * rate);
        row.third = 2 * row.observed / rate;
    }
    return row;
}

static sap_glm_row of_binomial_log(double y, double eta)
{
    const double risk = exp(eta), rest = -expm1(eta), odds = risk / rest;
    if (y > 0)
        return (sap_glm_row){risk, risk * rest, eta, 1, .expected = odds};
    return (sap_glm_row){
        risk, risk * rest, log(rest), -odds, odds / rest, odds, -odds * (1 + risk) / (rest * rest)};
}

static sap_glm_row of_binomial_identity(double y, double risk)
{
    const double seen = y > 0 ? risk : 1 - risk, score = (y > 0 ? 1 : -1) / seen,
                 variance = risk * (1 - risk);
    return (sap_glm_row){
        risk, variance, log(seen), score, score * score, 1 / variance, 2 * score * score * score};
}

sap_glm_row sap_glm_row_at(sap_glm_family family, double y, double eta, double exposure)
{
    switch (family) {
    case SAP_GLM_LOGISTIC:
        return of_logistic(y, eta);
    case SAP_GLM_POISSON:
        return of_poisson(y, eta, exposure);
    case SAP_GLM_POISSON_IDENTITY:
        return of_poisson_identity(y, eta, exposure);
    case SAP_GLM_BINOMIAL_LOG:
        return of_binomial_log(y, eta);
    case SAP_GLM_BINOMIAL_IDENTITY:
        return of_binomial_identity(y, eta);
    case SAP_GLM_NORMAL:
        break;
    }
    return (sap_glm_row){eta, 1, -(y - eta) * (y - eta) / 2, y - eta, 1, 1, 0};
}

double sap_glm_residual(sap_glm_row row, double y)
{
    return row.variance > 0 ? (y - row.mean) / sqrt(row.variance) : 0;
}

static bool has_log_link(sap_glm_family family)
{
    return family == SAP_GLM_POISSON || family == SAP_GLM_BINOMIAL_LOG;
}

double sap_glm_link(sap_glm_family family, double rate)
{
    return family == SAP_GLM_LOGISTIC ? log(rate / (1 - rate)) : has_log_link(family) ? log(rate) : rate;
}

bool sap_glm_is_binary(sap_glm_family family)
{
    return family == SAP_GLM_LOGISTIC || family == SAP_GLM_BINOMIAL_LOG ||
           family == SAP_GLM_BINOMIAL_IDENTITY;
}

bool sap_glm_has_edge(sap_glm_family family)
{
    return family == SAP_GLM_POISSON_IDENTITY || family == SAP_GLM_BINOMIAL_LOG ||
           family == SAP_GLM_BINOMIAL_IDENTITY;
}

bool sap_glm_is_at_edge(sap_glm_family family, double eta, double rate)
{
    if (family == SAP_GLM_BINOMIAL_LOG)
        return !(eta < -AT_EDGE);
    if (family == SAP_GLM_BINOMIAL_IDENTITY && !(eta < 1 - AT_EDGE))
        return true;
    return sap_glm_has_edge(family) && !(eta > AT_EDGE * rate);
}

double sap_glm_unit(sap_glm_family family, double rate)
{
    if (family == SAP_GLM_BINOMIAL_LOG)
        return fmin(0.4, 1 - rate);
    if (family == SAP_GLM_BINOMIAL_IDENTITY)
        return 0.2 * fmin(rate, 1 - rate);
    return family == SAP_GLM_POISSON_IDENTITY ? 0.2 * rate : 1;
}
