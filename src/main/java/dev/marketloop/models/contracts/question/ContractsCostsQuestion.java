package dev.marketloop.models.contracts.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.Baseline;
import dev.marketloop.models.contracts.economics.DynamicSupply;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** The question {@code costs}. */
public record ContractsCostsQuestion(ContractsTerms terms) implements RowsQuestion {
    @Override
    public Answer answer(Inquiry inquiry) {
        Baseline baseline = new Baseline(terms, inquiry);
        ContractsProducts products = baseline.products;
        double[] costs = costs(baseline, inquiry.parameters(), baseline.delta(inquiry.parameters()));
        return Intervals.smooth(inquiry, terms.nonlinear(), parameters -> {
                    double[] moved = parameters.equals(inquiry.parameters())
                            ? costs
                            : costs(baseline, parameters, baseline.delta(parameters));
                    return Value.fields()
                            .with("cost_mean", Averages.mean(moved))
                            .with("margin_mean", Averages.mean(Matrices.plus(products.fee, -1, moved)));
                })
                .after(Value.fields().with("costs", products.listed(costs)).with("negative_share", negative(costs)))
                .withWarnings(warnings(costs))
                .withWarnings(baseline.warnings(inquiry));
    }

    /** By row. */
    static double[] costs(Baseline baseline, Parameters parameters, double[] delta) {
        List<Optional<double[]>> found = baseline.each(parameters, delta, DynamicSupply::costs);
        return baseline.products.byRow(IntStream.range(0, found.size())
                .mapToObj(m -> found.get(m)
                        .orElseThrow(() -> new Failure("in market "
                                + Spelling.printable(
                                        baseline.products.markets.get(m).name())
                                + ", no costs were found at which the fees meet the carriers'"
                                + " first-order conditions.")))
                .toList());
    }

    public static List<String> warnings(double[] costs) {
        return negative(costs) == 0
                ? List.of()
                : List.of(String.format(
                        Locale.ROOT,
                        "%.3g%% of the implied costs are negative. Carriers may not set fees as the model says, or"
                                + " utility.price may be too near 0.",
                        100 * negative(costs)));
    }

    private static double negative(double[] costs) {
        return (double) Arrays.stream(costs).filter(cost -> cost < 0).count() / costs.length;
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "At what costs are the data's fees the carriers' best?",
                TableSpec.of("means", "Over the data's rows")
                        .column("cost_mean", "mean cost of a subscriber", MONEY_PER_TICK)
                        .column("margin_mean", "mean fee less cost", MONEY_PER_TICK)
                        .column("negative_share", "costs below 0", SHARE),
                TableSpec.of("rows", "The cost in each row of the data")
                        .by("row")
                        .column("costs.*", "cost of a subscriber", MONEY_PER_TICK)
                        .detail());
    }
}
