package dev.marketloop.models.choice.question;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.estimate.Prediction;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** The prices of some alternatives, one each for all situations, that maximise their joint profit while all else stays as it is. */
public final class BestPrice implements Question {
    /** In the logarithm of a price. */
    private static final double STEP = 1e-5;

    private final ChoiceSpec spec;
    private final Setting price;
    private final Setting alternatives;
    private final Setting cost;
    private final List<String> names;

    public BestPrice(ChoiceSpec spec, Setting keys) {
        this.spec = spec;
        price = keys.get("price").given() || !spec.variation().wtp().given()
                ? keys.get("price")
                : spec.variation().wtp();
        price.oneOf(spec.sources());
        alternatives = keys.get("alternatives").listed();
        names = alternatives.names();
        if (names.isEmpty()) {
            throw alternatives.refuse("it lists nothing", "List the alternatives whose prices are set, as in [dannon]");
        }
        cost = keys.get("cost");
        if (cost.isMap()) {
            names.forEach(name -> cost.allow(names).get(name).number());
        } else if (cost.isList() && cost.items().size() == names.size()) {
            cost.items().forEach(Setting::number);
        } else if (cost.isList() || !cost.given()) {
            throw cost.refuse(
                    "each alternative needs a cost",
                    "Give one number, a column, or a number for each, as in {dannon: 5}");
        }
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        ChoiceDesign design = ChoiceDesign.ofBest(spec, inquiry.data().get());
        Seller seller = new Seller(design, inquiry);
        LogitForm form = MaximumLikelihood.formOf(spec, design, inquiry);
        Parameters at = inquiry.parameters();
        double[] ones = new double[names.size()];
        Arrays.fill(ones, 1);
        Optimum top = new TrustRegion(ones, Box.of(ones.length, Range.closed(-7, 7)), 1e-7)
                .maximise(point -> seller.curvature(form, at, point), new double[ones.length]);
        if (!top.converged() || Matrices.largest(top.point()) == 7) {
            throw alternatives.refuse(
                    "profit has no peak in the price of "
                            + Spelling.quote(names.get(
                                    top.converged()
                                            ? IntStream.range(0, ones.length)
                                                    .filter(j -> Math.abs(top.point()[j]) == 7)
                                                    .findFirst()
                                                    .orElseThrow()
                                            : top.culprit()))
                            + ", as when some buyers pay anything, or when it is best not sold at all",
                    "Use a price coefficient that is negative for everybody, or price fewer alternatives");
        }
        DMatrixRMaj inverse = Matrices.inverse(top.curvature().information()).orElseThrow();
        LogitForm rough = Scenario.rough(spec, form, inquiry);
        List<String> warnings = new ArrayList<>();
        for (int j = 0; j < ones.length; j++) {
            double best = seller.price(top.point(), j);
            if (best < seller.seen.get(j).getMin() || best > seller.seen.get(j).getMax()) {
                warnings.add("The best price of " + names.get(j) + " lies outside the data's, "
                        + Decimals.brief(seller.seen.get(j).getMin()) + " to "
                        + Decimals.brief(seller.seen.get(j).getMax()) + ", so it rests on the form of utility alone.");
            }
        }
        if (spec.variation().tastesVary()) {
            warnings.addAll(seller.higherPeak(form, at, top));
        }
        // To first order, one Newton step follows the peak as the parameters move, and the sums follow that step.
        double[][] slopes = seller.slopes(rough, at, top.point(), seller.sums(rough, at, top.point()));
        return Intervals.smooth(inquiry, seller.value(seller.sums(form, at, top.point()), top.point()), parameters -> {
                    double[] sums = seller.sums(rough, parameters, top.point());
                    double[] step = Matrices.times(inverse, seller.gradient(sums));
                    Lanes.addRows(sums, step, slopes, step.length);
                    return seller.value(sums, Matrices.plus(top.point(), 1, step));
                })
                .withWarnings(warnings);
    }

    /** Its points are the logarithms of the prices over their starting values. */
    private final class Seller {
        final List<DoubleSummaryStatistics> seen = new ArrayList<>();
        private final ChoiceDesign design;
        private final Inquiry inquiry;
        private final ColumnChange column;
        private final int count = names.size();
        private final double[] starts = new double[count];

        /** By alternative, its place in the list, or -1. */
        private final int[] places;

        private final double[] costs;

        Seller(ChoiceDesign design, Inquiry inquiry) {
            this.design = design;
            this.inquiry = inquiry;
            Table table = design.situations.table;
            column = new ColumnChange(spec, design, price, ColumnChange.Changed.nothing(design));
            alternatives.items().forEach(design::alternative);
            places = design.situations.alternatives.labels().stream()
                    .mapToInt(names::indexOf)
                    .toArray();
            boolean[] sold = new boolean[table.rows()];
            Arrays.stream(design.rows).forEach(row -> sold[row] = place(row) >= 0);
            double[] prices = table.numbers(price.text(), row -> sold[row]);
            costs = cost.isMap() || cost.isList() || cost.isNumber()
                    ? IntStream.range(0, sold.length)
                            .mapToDouble(row -> sold[row] ? cost(place(row)) : 0)
                            .toArray()
                    : table.numbers(cost.text(), row -> sold[row]);
            for (int j = 0; j < count; j++) {
                int own = j;
                int[] rows = Arrays.stream(design.rows)
                        .filter(row -> place(row) == own)
                        .toArray();
                seen.add(Arrays.stream(Matrices.pick(prices, rows)).summaryStatistics());
                starts[j] = Math.max(
                        seen.get(j).getAverage(),
                        1.1
                                * Arrays.stream(Matrices.pick(costs, rows))
                                        .average()
                                        .orElse(0));
                if (!(starts[j] > 0)) {
                    throw alternatives.refuse(
                            Spelling.quote(names.get(j)) + " is never on offer at a positive price", "Leave it out");
                }
            }
            for (int s = 0; s < design.kept.length; s++) {
                if (Arrays.stream(design.rows, design.starts[s], design.starts[s + 1])
                        .allMatch(row -> sold[row])) {
                    throw table.refuse(
                            design.firstRow(s),
                            design.situations.name(design.firstRow(s))
                                    + " offers nothing but these alternatives, so their profit has no limit",
                            "Leave a rival or an opt-out out of 'alternatives', or remove such situations with 'where'");
                }
            }
        }

        private double cost(int j) {
            return (cost.isMap()
                            ? cost.get(names.get(j))
                            : cost.isList() ? cost.items().get(j) : cost)
                    .number();
        }

        private int place(int row) {
            return places[design.situations.alternative[row]];
        }

        double price(double[] point, int j) {
            return starts[j] * Portable.exp(point[j]);
        }

        /** Per choice: the profit, its gradient, and every alternative's share. */
        double[] sums(LogitForm form, Parameters parameters, double[] point) {
            double[] prices =
                    IntStream.range(0, count).mapToDouble(j -> price(point, j)).toArray();
            ColumnChange.Changed changed = column.changed((row, old) -> place(row) < 0 ? old : prices[place(row)]);
            Scenario scenario = new Scenario(
                    design, changed.regressors(), new ColumnChange(spec, design, price, changed).columnChanges());
            return scenario.means(inquiry, form, parameters, 1 + count + places.length, (s, predictor, part) -> {
                Scenario.Menu menu = scenario.menu(s, null);
                Prediction own = predictor.of(menu.offer());
                int[] offered = menu.alternatives();
                double choosers = design.choosers(s);
                for (int j = 0; j < offered.length; j++) {
                    part[1 + count + offered[j]] += choosers * own.probabilities[j];
                    int place = places[offered[j]];
                    if (place < 0) {
                        continue;
                    }
                    double margin = choosers
                            * (prices[place] - costs[design.rows[menu.offer().entries()[j]]]);
                    part[0] += margin * own.probabilities[j];
                    part[1 + place] += choosers * prices[place] * own.probabilities[j];
                    for (int k = 0; k < offered.length; k++) {
                        if (places[offered[k]] >= 0) {
                            part[1 + places[offered[k]]] += margin * own.response[j][k];
                        }
                    }
                }
            });
        }

        /** Of the profit in the unit of the first price, so that tolerances do not depend on the currency. */
        double[] gradient(double[] sums) {
            return Matrices.times(1 / starts[0], Arrays.copyOfRange(sums, 1, 1 + count));
        }

        /** For each price, the derivatives of the {@code sums} at this point. */
        double[][] slopes(LogitForm form, Parameters parameters, double[] point, double[] sums) {
            double[][] slopes = new double[count][];
            for (int j = 0; j < count; j++) {
                double[] moved = point.clone();
                moved[j] += STEP;
                slopes[j] = Matrices.times(1 / STEP, Matrices.plus(sums(form, parameters, moved), -1, sums));
            }
            return slopes;
        }

        Curvature curvature(LogitForm form, Parameters parameters, double[] point) {
            double[] sums = sums(form, parameters, point);
            Curvature here = Curvature.of(sums[0] / starts[0], gradient(sums));
            double[][] slopes = slopes(form, parameters, point, sums);
            for (int j = 0; j < count; j++) {
                double[] bends = gradient(slopes[j]);
                for (int k = 0; k < count; k++) {
                    here.information().add(j, k, -bends[k] / 2);
                    here.information().add(k, j, -bends[k] / 2);
                }
            }
            return here;
        }

        /** Where tastes vary, selling only to those who care least for the price may pay better. */
        List<String> higherPeak(LogitForm form, Parameters parameters, Optimum top) {
            return IntStream.of(2, 4, 10, 100)
                    .filter(times -> sums(
                                            form,
                                            parameters,
                                            Arrays.stream(top.point())
                                                    .map(log -> log + Portable.log(times))
                                                    .toArray())[0]
                                    / starts[0]
                            > top.value())
                    .limit(1)
                    .mapToObj(times -> "This is only the peak nearest the data's prices. At " + times
                            + " times these, the few who care least for the price would give a higher profit.")
                    .toList();
        }

        Value value(double[] sums, double[] point) {
            return Value.fields()
                    .with("prices", Value.named(names, j -> new Value.Real(price(point, j))))
                    .with("profit", sums[0])
                    .with(
                            "shares",
                            Value.named(
                                    design.situations.alternatives.labels(), j -> new Value.Real(sums[1 + count + j])));
        }
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "At which " + price.text() + " is the profit of " + String.join(" and ", names)
                        + " highest, if all else stays as it is?",
                TableSpec.of("prices", "Best prices").by("alternative").column("prices.*", "price", Unit.MONEY),
                TableSpec.of("profit", "").column("profit", "profit", Unit.MONEY.per("choice")),
                ChoiceSharesQuestion.sharesTable());
    }
}
