package dev.marketloop.models.contracts.estimate;

import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.gmm.GmmPoint;
import dev.marketloop.econometrics.gmm.LinearEquation;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.contracts.data.ContractsObservations;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The estimators {@code static-ols} and {@code static-iv}, which treat each tick's shares as static logit choices. */
public final class StaticLogit implements Estimator, Estimator.NeedsHistory, Estimator.WarnsOfAnswers {
    private final ContractsTerms terms;
    private final boolean instrumented;
    private final boolean wholeHandset;
    /** Whether the handset price has a coefficient of its own. */
    private final boolean separate;

    private final StandardErrors errors;
    private final ParameterLayout layout;

    public StaticLogit(ContractsTerms terms, boolean instrumented, Setting options) {
        this.terms = terms;
        this.instrumented = instrumented;
        String handset = options.get("handset").choice("spread", "full", "separate");
        wholeHandset = handset.equals("full");
        separate = handset.equals("separate");
        if (separate
                && instrumented
                && !terms.differentiation()
                && terms.instruments().stream()
                                .filter(column -> !terms.utility().contains(column))
                                .count()
                        < 2) {
            throw options.get("handset")
                    .refuse(
                            "the fee and the handset price need two instruments that are not in 'utility'",
                            "List another, or handset_price itself if it is set without regard to ξ");
        }
        errors = StandardErrors.ofMoments(options.get("se"));
        layout = ParameterLayout.of(ParameterLayout.unbounded(names()), options);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        ContractsRegressors regressors = regressors(data);
        double[] y = logOdds(regressors);
        Optional<Estimate> obstacle = regressors.obstacle(fitting.interim());
        if (obstacle.isPresent()) {
            return obstacle.get();
        }
        double[][] prices = prices(regressors);
        double[][] columns =
                Stream.of(prices, regressors.utility).flatMap(Arrays::stream).toArray(double[][]::new);
        LinearGmm moments = instrumented ? regressors.moments : LinearGmm.of(columns, regressors.clusters);
        if (moments.unidentified(columns) >= 0) {
            return Estimate.none(
                    Status.NOT_IDENTIFIED,
                    (separate
                                    ? "the fee and the handset price "
                                            + (instrumented
                                                    ? "are not moved apart by the instruments"
                                                    : "do not vary apart")
                                    : instrumented ? "no instrument moves the price" : "the price does not vary")
                            + " once 'utility' and the effects are held fixed",
                    y.length);
        }
        LinearEquation equation = new LinearEquation(moments, regressors.effects, columns, 0);
        List<MomentBlock> blocks = List.of(new MomentBlock.Residuals(equation, y, k -> null, null));
        GmmPoint point = GmmObjective.of(layout, k -> true, y.length, values -> Optional.of(blocks))
                .at(new double[columns.length], blocks);
        double objective = criterion(regressors, equation.residuals(y, point.values()));
        return regressors.withFirstStage(
                Estimates.normal(layout, point.values(), point.covariance(), null, y.length, objective), prices);
    }

    private double[][] prices(ContractsRegressors regressors) {
        return separate
                ? new double[][] {
                    regressors.effects.net(regressors.products.fee), regressors.effects.net(regressors.products.handset)
                }
                : new double[][] {regressors.price(wholeHandset)};
    }

    private List<String> priceNames() {
        return separate ? List.of(ContractsTerms.PRICE, ContractsTerms.HANDSET) : List.of(ContractsTerms.PRICE);
    }

    /** ln s − ln s_o, net of the effects. */
    static double[] logOdds(ContractsRegressors regressors) {
        double[] shares = regressors.products.shares();
        double[] outside = regressors.products.outside(shares);
        return regressors.effects.net(IntStream.range(0, shares.length)
                .mapToDouble(row -> Portable.log(shares[row] / outside[row]))
                .toArray());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        ContractsRegressors regressors = regressors(data);
        double[] y = LinearGmm.residuals(prices(regressors), logOdds(regressors), parameters.get(priceNames()));
        return criterion(regressors, LinearGmm.residuals(regressors.utility, y, parameters.get(terms.linear())));
    }

    private double criterion(ContractsRegressors regressors, double[] residuals) {
        return instrumented ? regressors.moments.objective(residuals) : Matrices.dot(residuals, residuals);
    }

    private ContractsRegressors regressors(Data data) {
        if (instrumented) {
            ContractsRegressors.requireInstruments(terms);
        }
        return new ContractsRegressors(new ContractsProducts(terms, data), errors, false, instrumented);
    }

    private List<String> names() {
        return Stream.concat(priceNames().stream(), terms.linear().stream()).toList();
    }

    @Override
    public boolean estimates(String parameter) {
        return names().contains(parameter);
    }

    @Override
    public boolean windowable() {
        return false;
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new ContractsObservations(terms, errors.cluster()));
    }

    @Override
    public List<String> answerWarnings() {
        return List.of(
                "It rests on a static estimate, which is biased when consumers look ahead, and no interval carries that bias."
                        + (separate ? " It also takes the fee's coefficient for every payment." : "")
                        + " Put it to gmm.");
    }
}
