package dev.marketloop.models.panel.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question.Answer;
import dev.marketloop.model.Question.Inquiry;
import dev.marketloop.model.Status;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.PanelEstimator;
import dev.marketloop.models.panel.question.EffectSums.Change;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.function.Function;

/**
 * The model with one fixed effect for each alternative, fitted to the same trips.
 *
 * @param inquiry the question as it is put to that fit
 */
record PooledModel(PanelSample sample, Inquiry inquiry) {
    static PooledModel of(Inquiry asked, Trips trips, Setting place) {
        PanelSpec spec = trips.spec;
        PanelSpec one = new PanelSpec(
                spec.setting(), spec.utility(), spec.listed(), spec.named(), List.of(), spec.probit(), spec.formulas());
        PanelEstimator estimator = TripsQuestion.estimator(asked).plain(one);
        Estimate fit = estimator.fit(
                asked.data().get(), new Estimator.Fitting(asked.workers(), asked.estimate(), false, asked.progress()));
        if (fit.status() != Status.CONVERGED) {
            throw place.refuse(
                    "the model that pools the cells has no maximum to compare with",
                    "Check for a column that decides the choices");
        }
        return new PooledModel(
                new PanelSample(
                        new Trips(one, asked.data().get(), trips.alternatives, asked.workers()),
                        PanelSample.Part.ALL,
                        asked.workers()),
                new Inquiry(
                        asked.parameters().at(fit.names(), fit.point()),
                        estimator,
                        fit,
                        asked.fits(),
                        asked.data(),
                        asked.intervals() && asked.estimate() != null,
                        asked.workers(),
                        asked.progress()));
    }

    /** By alternative and cell of {@code trips}, its mean marginal effect over that cell's trips. */
    double[][] byCell(Trips trips, double[][] moves) {
        CellTastes tastes = CellTastes.of(sample, inquiry.parameters().get(trips.names()), inquiry.workers());
        double[] effects = tastes.effects(0);
        return tastes.byCell(trips, cell -> effects, moves, inquiry.workers());
    }

    /** Each alternative's mean effects of the changes, which are steps of this width. */
    Answer curves(List<Change> changes, double width) {
        Trips trips = sample.trips;
        double scale = 1 / width / trips.choice.length;
        Function<Parameters, EffectSums> sums = parameters ->
                EffectSums.of(sample, parameters.get(trips.names()), changes, null, false, inquiry.workers());
        EffectSums fitted = sums.apply(inquiry.parameters());
        return Intervals.smooth(
                inquiry,
                TripsQuestion.curves(trips, Matrices.times(scale, fitted.effects)),
                TripsQuestion.curves(trips, Matrices.times(scale * scale, fitted.meanSquaredErrors()))
                        .reals()
                        .toArray(),
                parameters -> TripsQuestion.curves(trips, Matrices.times(scale, sums.apply(parameters).effects)));
    }
}
