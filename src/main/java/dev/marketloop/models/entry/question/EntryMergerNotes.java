package dev.marketloop.models.entry.question;

import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Gathers what a merger's answer rests on, and why it may mislead. */
final class EntryMergerNotes {
    private static final double MANY_UNSETTLED = 0.005;

    private final MergerTerms terms;
    private final List<String> notes = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();

    EntryMergerNotes(MergerTerms terms) {
        this.terms = terms;
        notes.add("Firm a is " + Spelling.quote(terms.firms().get(0)) + " and b is "
                + Spelling.quote(terms.firms().get(1))
                + ". A change is after less before, for the mean market. 'profit' and 'consumer_surplus' are a"
                + " market's totals. 'price' is weighted by sales, where there is a seller both times, so it also"
                + " moves with the mix of sellers. A firm's own price is compared only where it is in both times.");
    }

    Question.Answer answer(Value value) {
        return new Question.Answer(value, null, List.copyOf(notes), List.copyOf(warnings), Question.Brackets.RANGES);
    }

    void withEntry(Question.Inquiry inquiry, int points, int plays, MergerTally central, boolean widened) {
        Estimate estimate = inquiry.estimate();
        String parameters = estimate == null
                ? "at the given parameters"
                : widened ? "is widened to a 95% interval for the error of the estimates" : "at the estimate alone";
        if (points > 0 && estimate != null && estimate.uncertainty() instanceof Estimate.Region region) {
            parameters = "over the estimate and " + points + " of the "
                    + region.points().size() + " points found in the "
                    + (region.confidence().isEmpty() ? "estimated" : "95% confidence")
                    + " set, whose other points may reach further";
            doubts(estimate, region, points);
        }
        notes.add("Each range is over the equilibria that could be played before and after, and " + parameters
                + ". A market whose equilibria and payoffs the merger leaves alone keeps its equilibrium.");
        notes.add(String.format(
                        Locale.ROOT,
                        "Markets were played %,d times in all, by weight, with the same shocks before and after.",
                        plays)
                + " That leaves a standard error of about "
                + IntStream.range(0, MergerEffect.CHANGES.size())
                        .filter(k -> !Double.isNaN(central.error(k)))
                        .mapToObj(k -> Decimals.rounded(central.error(k), 2) + " in " + MergerEffect.CHANGES.get(k))
                        .collect(Collectors.joining(", "))
                + ", which the ranges " + (widened ? "allow for" : "leave out") + "; 'draws' lowers it.");
    }

    private void doubts(Estimate estimate, Estimate.Region region, int points) {
        if (region.confidence().isEmpty()) {
            warnings.add("The fit has no confidence set, so these ranges leave out sampling error. Give the estimator"
                    + " 'resamples' above 0.");
        }
        List<String> open = estimate.parameters().stream()
                .filter(parameter -> Double.isInfinite(parameter.lower())
                        || Double.isInfinite(parameter.upper())
                        || (parameter instanceof Estimate.Bounds set
                                && (Double.isInfinite(set.low()) || Double.isInfinite(set.high()))))
                .map(parameter -> Spelling.printable(parameter.name()))
                .toList();
        if (!open.isEmpty()) {
            warnings.add("The set is unbounded in " + String.join(", ", open)
                    + ". These ranges stop where its search did, and so may be too narrow.");
        }
        int ends = Math.min(region.points().size(), 2 * estimate.parameters().size());
        if (points < ends) {
            warnings.add(
                    "'points' is below " + ends + ", so these ranges miss some ends of the set, and are too narrow.");
        }
        if (!estimate.warnings().isEmpty()) {
            notes.add("The estimator's warnings bear on these ranges too.");
        }
    }

    void unsettled(double share) {
        if (share > 0) {
            (share > MANY_UNSETTLED ? warnings : notes)
                    .add("Up to " + Decimals.rounded(100 * share, 2)
                            + "% of plays had no pure equilibrium, before or after. 'no_equilibrium' is their"
                            + " share, and every other number leaves them out.");
        }
    }

    void usual(Estimate given, boolean intervals) {
        if (given.status() != Status.CONVERGED) {
            warnings.add("There is no answer under 'exogenous', as " + given.message() + ".");
            return;
        }
        notes.add(usual(
                "two-stage least squares on these rows, where utility.price is "
                        + Decimals.rounded(given.point()[terms.spec().utility().size()], 3),
                intervals));
        if (given.statistics().number(TwoStageLeastSquares.STRENGTH) < TwoStageLeastSquares.WEAK) {
            warnings.add("The instruments are weak, so the answer under 'exogenous' may be far off.");
        }
    }

    void onlyUsual(boolean intervals) {
        notes.add(usual("this estimator's values", intervals));
        warnings.add("This estimator takes entry as given, so there is only the answer under 'exogenous'. To let entry"
                + " respond, put the question to 'mle' or 'bounds'.");
    }

    private String usual(String source, boolean intervals) {
        return "'exogenous' is the usual simulation, at " + source
                + ". The firms seen in the data stay in, and profit leaves out fixed cost."
                + (intervals ? " Its ranges are 95% intervals." : "");
    }
}
