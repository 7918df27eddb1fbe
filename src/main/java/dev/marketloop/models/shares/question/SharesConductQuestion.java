package dev.marketloop.models.shares.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.PROBABILITY;

import dev.marketloop.demand.Ownership;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.RiversVuong;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.Instruments;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.StrayCells;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The question {@code conduct}: under which way of setting prices are the implied costs least related to the instruments? */
public final class SharesConductQuestion extends MarketQuestion {
    private static final String BERTRAND = "bertrand";
    private static final String AT_COST = "cost";
    private static final double WEAK = 10;

    private final List<Setting> models;
    private final List<String> names;
    private final SupplyTerms supply;
    private final StandardErrors errors;

    public SharesConductQuestion(SharesTerms terms, Setting keys) {
        super(terms, keys);
        Setting between = keys.get("between");
        models = between.given() ? between.items() : List.of(between.as(BERTRAND), between.as(AT_COST));
        names = models.stream()
                .map(model -> model.isMap()
                        ? "cartel of "
                                + String.join(
                                        ", ",
                                        model.allow("cartel").get("cartel").names())
                        : model.oneOf(List.of(BERTRAND, AT_COST)))
                .toList();
        if (Set.copyOf(names).size() < Math.max(2, names.size())) {
            throw between.refuse(
                    "a test takes two different models, or more", "Write between: [bertrand, cost, {cartel: [1, 2]}]");
        }
        SupplyTerms own = Objects.requireNonNullElse(
                terms.supply(), new SupplyTerms(List.of(), false, List.of(), Double.NEGATIVE_INFINITY));
        boolean log = keys.get("form").given()
                ? keys.get("form").choice("linear", "log").equals("log")
                : own.log();
        supply = new SupplyTerms(
                keys.get("cost").given() ? keys.get("cost").names() : own.columns(),
                log,
                keys.get("instruments").given()
                        ? keys.get("instruments").listed().names()
                        : own.instruments(),
                log == own.log() ? own.floor() : Double.NEGATIVE_INFINITY);
        if (supply.columns().isEmpty() || supply.instruments().isEmpty()) {
            throw keys.refuse(
                    "the test needs the terms of cost, and instruments that move markups but not costs",
                    "Add them, as in cost: [const, wage], instruments: [blp]");
        }
        Stream.concat(supply.columns().stream(), supply.instruments().stream().filter(Instruments::isColumn))
                .filter(terms::isEndogenous)
                .forEach(column -> {
                    throw keys.refuse(
                            Spelling.quote(column) + " is endogenous", "Use columns that firms take as given");
                });
        errors = StandardErrors.ofMoments(keys.get("se"));
    }

    @Override
    Answer answer(FittedDemand fitted) {
        SharesProducts products = fitted.products;
        products.requireFirms("'conduct'");
        int[] clusters = errors.clusters(products.table);
        LinearGmm shifters = LinearGmm.of(
                supply.columns().stream()
                        .map(column -> StrayCells.numbers(products.table, column))
                        .toArray(double[][]::new),
                clusters);
        LinearGmm instruments = shifters.beyond(Instruments.of(products, supply.instruments(), supply.columns())
                .values()
                .toArray(double[][]::new));
        if (instruments.size() == 0) {
            throw keys.refuse("the instruments add nothing to the terms of cost", "Give others under 'instruments'");
        }
        List<int[]> owners =
                models.stream().map(model -> owners(products, model)).toList();
        FittedDemand.Work<List<double[]>> margins = (m, demand) -> owners.stream()
                .map(own -> fitted.margins(
                        demand,
                        own.length == 0
                                ? List.of()
                                : Ownership.portfolios(demand.market().recode(own))))
                .toList();
        List<List<double[]>> found = fitted.each(margins);
        double[][] shocks = shocks(products, shifters, found);
        Answer gaps = fitted.withIntervals(
                gaps(instruments, shocks),
                products.terms.substitution(),
                parameters -> gaps(instruments, shocks(products, shifters, fitted.each(parameters, margins))));
        double[] differences = gaps.value().reals().toArray();
        double[] ends = gaps.intervals() == null
                ? new double[2 * differences.length]
                : gaps.intervals().reals().toArray();
        Map<String, Value> tests = new LinkedHashMap<>();
        List<String> warnings = new ArrayList<>(
                errors.fewClusters(ScoreVariance.count(clusters)).stream().toList());
        for (int a = 0, k = 0; a < names.size(); a++) {
            for (int b = a + 1; b < names.size(); b++, k++) {
                String pair = names.get(a) + " against " + names.get(b);
                RiversVuong test = new RiversVuong(instruments, shocks[a], shocks[b]);
                // The sum of two standard errors is enough, however the errors are correlated.
                double z = differences[k] / (test.standardError() + (ends[2 * k + 1] - ends[2 * k]) / 2 / Normal.Z95);
                double strength = test.effectiveF();
                if (!Double.isFinite(z + strength)) {
                    throw new Failure("the markups of " + pair + " are the same. Name firms that share a market.");
                }
                tests.put(
                        pair,
                        Value.fields()
                                .with("statistic", z)
                                .with("p", 2 * Normal.cdf(-Math.abs(z)))
                                .with("effective_f", strength)
                                .with("favours", Math.abs(z) < Normal.Z95 ? "neither" : names.get(z < 0 ? a : b)));
                if (strength < WEAK) {
                    warnings.add("The instruments can hardly tell " + pair + " (effective F is "
                            + Decimals.rounded(strength, 3)
                            + ", below 10), so that test has little power. Add instruments that move markups.");
                }
            }
        }
        return Answer.of(Value.fields()
                        .with(
                                "models",
                                Value.named(
                                        names,
                                        k -> Value.fields()
                                                .with("lack_of_fit", RiversVuong.lackOfFit(instruments, shocks[k]))
                                                .with(
                                                        "margin_mean",
                                                        Averages.mean(products.column(m ->
                                                                found.get(m).get(k))))))
                        .with("tests", new Value.Fields(tests)))
                .withWarnings(warnings)
                .withNotes(
                        products.terms.supply() == null
                                ? List.of()
                                : List.of(
                                        "Demand was estimated together with Bertrand pricing, which favours that model."
                                                + " For a fair test, fit demand alone, and give 'cost' and 'instruments' here."));
    }

    /** By row; none if prices are at cost. */
    private static int[] owners(SharesProducts products, Setting model) {
        if (!model.isMap()) {
            return model.is(AT_COST) ? new int[0] : products.firms;
        }
        int[] members = model.get("cartel").items().stream()
                .mapToInt(firm -> MergerOwnership.find(products.firmIds, firm.text(), firm))
                .toArray();
        if (members.length < 2) {
            throw model.refuse("a cartel takes two firms, or more", "Write {cartel: [1, 2]}");
        }
        int[] heads = IntStream.range(0, products.firmIds.size()).toArray();
        Ownership.merge(heads, members);
        return Arrays.stream(products.firms).map(firm -> heads[firm]).toArray();
    }

    /** By model, what the terms of cost leave of the costs that it implies. */
    private double[][] shocks(SharesProducts products, LinearGmm shifters, List<List<double[]>> margins) {
        return IntStream.range(0, names.size())
                .mapToObj(k -> {
                    double[] costs = Matrices.plus(
                            products.prices,
                            -1,
                            products.column(m -> margins.get(m).get(k)));
                    for (int row = 0; row < costs.length; row++) {
                        costs[row] = supply.outcome(costs[row]);
                        if (!Double.isFinite(costs[row])) {
                            throw new Failure(
                                    "under " + names.get(k) + ", a cost in " + products.table.marketAndTick(row)
                                            + " is not positive, and has no logarithm. Give the question 'form: linear'.");
                        }
                    }
                    return shifters.unexplained(costs);
                })
                .toArray(double[][]::new);
    }

    /** For each pair of models, the first's lack of fit less the second's. */
    private static Value gaps(LinearGmm instruments, double[][] shocks) {
        double[] fits = Arrays.stream(shocks)
                .mapToDouble(own -> RiversVuong.lackOfFit(instruments, own))
                .toArray();
        return Value.list(IntStream.range(0, fits.length)
                .boxed()
                .flatMapToDouble(a -> IntStream.range(a + 1, fits.length).mapToDouble(b -> fits[a] - fits[b]))
                .toArray());
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Which way of setting prices fits the data better? A statistic below −1.96 favours the first of a pair, and one"
                        + " above 1.96 the second.",
                TableSpec.of("models", "Each model")
                        .by("model")
                        .column("models.*.lack_of_fit", "lack of fit", NONE)
                        .column("models.*.margin_mean", "mean margin", MONEY),
                TableSpec.of("tests", "Rivers and Vuong's tests")
                        .by("pair")
                        .column("tests.*.statistic", "statistic", NONE)
                        .column("tests.*.p", "p", PROBABILITY)
                        .column("tests.*.effective_f", "effective F", NONE)
                        .column("tests.*.favours", "favours", NONE));
    }
}
