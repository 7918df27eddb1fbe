package dev.marketloop.models.tariffs.question;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.Marginals;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanProbabilities;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.models.tariffs.economics.QuadratureGrid;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How shares and usage respond to one plan's fee or unit price, from the exact derivatives. */
public final class PlanElasticitiesQuestion implements HouseholdMixQuestion {
    private final UtilitySpec spec;
    private final Setting keys;
    /** The service whose price changes, or −1 for the fee. */
    private final int priced;

    public PlanElasticitiesQuestion(UtilitySpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        List<String> columns = Stream.concat(
                        Stream.of("fee"), spec.services().stream().map(service -> service + "_price"))
                .toList();
        priced = columns.indexOf(keys.get("of").choice(columns.toArray(String[]::new))) - 1;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        TariffsSample sample = new TariffsSample(spec, inquiry.data().get());
        List<String> plans = sample.menus.distinct(Offer::plan);
        int count = plans.size();
        return HouseholdMix.of(sample, keys, false)
                .answer(spec, inquiry, (demand, mix, accuracy) -> {
                    double[] means = mix.mean(
                            inquiry.workers(),
                            inquiry.progress(),
                            member -> responses(demand.choice(member.segment()), plans, accuracy));
                    return Value.fields()
                            .with("shares", rows(plans, 0, plans, means))
                            .with("usage", rows(spec.services(), count, plans, means));
                })
                .withNotes(HouseholdMixQuestion.sampling(inquiry, sample));
    }

    private static Value rows(List<String> names, int first, List<String> plans, double[] means) {
        Value.Fields rows = Value.fields();
        for (int i = 0; i < names.size(); i++) {
            int start = (first + i) * (plans.size() + 1);
            rows = rows.with(
                    names.get(i),
                    HouseholdMixQuestion.named(
                            plans,
                            IntStream.range(0, plans.size())
                                    .mapToDouble(k -> means[start + 1 + k] / means[start])
                                    .toArray(),
                            0));
        }
        return rows;
    }

    /** A row for each plan's share and then each service's usage. It holds the level, and its derivative in the log of each plan's term. */
    double[] responses(PlanChoice choice, List<String> plans, QuadratureAccuracy accuracy) {
        QuadratureGrid grid = QuadratureGrid.of(choice, accuracy);
        int size = choice.size();
        Marginals levels = new Marginals(grid, size);
        List<Marginals> slopes =
                Stream.generate(() -> new Marginals(grid, size)).limit(size).toList();
        sweep(choice, grid, levels, slopes);
        int width = plans.size() + 1;
        int[] at = choice.offers().stream()
                .mapToInt(offer -> plans.indexOf(offer.plan()))
                .toArray();
        double[] table = new double[(plans.size() + spec.services().size()) * width];
        for (int k = -1; k < size; k++) {
            Marginals sums = k < 0 ? levels : slopes.get(k);
            int column = k < 0 ? 0 : 1 + at[k];
            for (int j = 0; j < size; j++) {
                table[at[j] * width + column] = sums.total(j);
                for (int s = 0; s < spec.services().size(); s++) {
                    Tariff tariff = choice.tariff(j, s);
                    double b = choice.tastes().slope()[s];
                    // Besides the switching, the plan's own paying subscribers cut back.
                    double cutBack = j == k && s == priced
                            ? b * tariff.price() * levels.integral(s, j, a -> a > tariff.threshold(b) ? 1 : 0)
                            : 0;
                    table[(plans.size() + s) * width + column] +=
                            sums.integral(s, j, a -> tariff.usage(a, b)) - cutBack;
                }
            }
        }
        return table;
    }

    private void sweep(PlanChoice choice, QuadratureGrid grid, Marginals levels, List<Marginals> slopes) {
        PlanProbabilities probabilities = new PlanProbabilities(choice, grid);
        int service = Math.max(0, priced);
        double b = choice.tastes().slope()[service];
        // What a plan loses in utility as its term grows in proportion is the part of the bill that the term makes.
        double[][] loss = choice.offers().stream()
                .map(offer -> Arrays.stream(grid.axis(service).a())
                        .map(a -> (priced < 0
                                        ? offer.fee()
                                        : offer.tariff(service).price()
                                                * offer.tariff(service).excess(a, b))
                                / choice.tastes().scale())
                        .toArray())
                .toArray(double[][]::new);
        double[] mass = new double[grid.weight.length];
        double[] others = new double[mass.length];
        double[] own = new double[mass.length];
        for (int n = 0; n < grid.rows(); n++) {
            grid.visit(n);
            probabilities.follow();
            for (int m = grid.from; m < grid.to; m++) {
                mass[m] = grid.weight[m] * probabilities.inverse[m];
            }
            for (int k = 0; k < choice.size(); k++) {
                probabilities.spread(k, mass, levels);
                for (int m = grid.from; m < grid.to; m++) {
                    double lost = mass[m] * loss[k][grid.node(service, m)];
                    others[m] = lost * probabilities.probability(k, m);
                    own[m] = others[m] - lost;
                }
                for (int j = 0; j < choice.size(); j++) {
                    probabilities.spread(j, j == k ? own : others, slopes.get(k));
                }
            }
        }
    }

    @Override
    public Presentation present(Answer answer) {
        String term = priced < 0 ? "fee" : spec.services().get(priced) + " price";
        return Presentation.of(
                "By what percent do shares and usage move when a plan's " + term + " rises by 1%?",
                TableSpec.of("shares", "Elasticities of shares")
                        .by("share of")
                        .by(term + " of")
                        .column("shares.*.*", "elasticity", NONE)
                        .matrix(),
                TableSpec.of("usage", "Elasticities of usage")
                        .by("usage of")
                        .by(term + " of")
                        .column("usage.*.*", "elasticity", NONE)
                        .matrix());
    }
}
