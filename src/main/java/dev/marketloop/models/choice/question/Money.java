package dev.marketloop.models.choice.question;

import dev.marketloop.formula.Dependence;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.models.choice.estimate.Population;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The utility of a unit of money: minus the slope of utility in a price, where that is one number. */
final class Money {
    final String column;
    private final ChoiceSpec spec;
    private final Setting named;

    /** By coefficient's short name, the slope of its column in the price. */
    private final Map<String, Double> prices = new LinkedHashMap<>();

    /** Why this spec has no single marginal utility of money. The fit itself is still valid. */
    private @Nullable InputException refusal;

    Money(ChoiceSpec spec, Setting named) {
        this.spec = spec;
        this.named = named;
        column = named.oneOf(Stream.concat(ChoiceSpec.terms(spec.utility()).stream(), spec.sources().stream())
                .distinct()
                .toList());
        try {
            findPrices();
        } catch (InputException e) {
            refusal = e;
        }
    }

    private void findPrices() {
        if (!spec.sources().contains(column)) {
            prices.put(String.join("*", Terms.factors(column)), 1.0);
            return;
        }
        Dependence dependence = ColumnChange.dependence(spec, named);
        for (String term : ChoiceSpec.terms(spec.byAlternative())) {
            if (Terms.factors(term).stream().anyMatch(dependence::moves)) {
                throw noSingleWorth(term, "has a slope for each alternative");
            }
        }
        for (String term : ChoiceSpec.terms(spec.utility())) {
            List<String> moving =
                    Terms.factors(term).stream().filter(dependence::moves).toList();
            if (moving.size() > 1 || !moving.stream().allMatch(dependence::linear)) {
                throw noSingleWorth(term, "is not linear in it");
            }
            if (!moving.isEmpty()) {
                double slope = moving.equals(List.of(term)) ? slope(dependence, term) : Double.NaN;
                if (Double.isNaN(slope)) {
                    throw noSingleWorth(term, "makes its slope depend on other columns");
                }
                prices.put(term, slope);
            }
        }
    }

    /** A linear column's slope in the price, or NaN if that changes with the other columns, whether missing, 0 or 1. */
    private double slope(Dependence dependence, String term) {
        List<String> names = List.copyOf(spec.sources());
        Table probe = new Table(
                ChoiceTables.CHOICES.name(),
                names,
                Collections.nCopies(names.size(), new Column.Reals(new double[] {Double.NaN, 0, 1})));
        double[] slopes = dependence.derivatives(dependence.at(probe, new double[] {1, 1, 1}), List.of(term))[0];
        return slopes[0] == slopes[1] && slopes[0] == slopes[2] ? slopes[0] : Double.NaN;
    }

    private InputException noSingleWorth(String term, String why) {
        return named.refuse(
                "a unit of " + Spelling.quote(column) + " has no single worth, as the term " + Spelling.quote(term)
                        + " " + why,
                "Put this question to an estimator whose utility has one slope in the price, or ask 'elasticities'");
    }

    /** Refuses a spec or parameters under which money has no worth. */
    void check(Parameters parameters) {
        if (refusal != null) {
            throw refusal;
        }
        List<String> names =
                prices.keySet().stream().map(name -> ChoiceSpec.PREFIX + name).toList();
        if (!spec.variation().tastesVary()
                && names.stream().allMatch(name -> parameters.has(name) && parameters.get(name) == 0)) {
            parameters.require(names.get(0), value -> false, "gives money no worth", "Use a price coefficient below 0");
        }
    }

    /** By short name, what each coefficient that it rests on is multiplied by. */
    Map<String, Double> slopes() {
        Map<String, Double> slopes = new LinkedHashMap<>(prices);
        slopes.replaceAll((name, slope) -> -slope);
        return slopes;
    }

    double of(Map<String, Double> tastes) {
        Map<String, Double> named = new HashMap<>();
        tastes.forEach((name, taste) -> named.put(ChoiceSpec.PREFIX + name, taste));
        Parameters known = Parameters.of("parameters", named);
        return -prices.entrySet().stream()
                .mapToDouble(price -> price.getValue() * known.get(ChoiceSpec.PREFIX + price.getKey()))
                .sum();
    }

    /** Whether some people care next to nothing for money, or like high prices. */
    boolean vanishes(Population population, Parameters parameters) {
        return Stream.concat(
                        prices.keySet().stream(),
                        Stream.of(Variation.SCALE)
                                .filter(scale -> spec.variation().wtp().given()))
                .anyMatch(name -> population.reachesZero(parameters, name));
    }

    /** Warnings for an answer that divides by it. */
    List<String> doubts(Question.Inquiry inquiry, Population population) {
        List<String> doubts = new ArrayList<>();
        int classes = spec.variation().classes();
        for (int c = 0; c <= (classes > 1 ? classes : 0); c++) {
            int own = c;
            Question.Answer worth = Intervals.smooth(
                    inquiry,
                    parameters -> new Value.Real(
                            of(own == 0 ? population.means(parameters) : population.ofClass(parameters, own))));
            if (!Objects.requireNonNullElse(worth.intervals(), worth.value())
                    .reals()
                    .allMatch(end -> end > 0)) {
                doubts.add(
                        c == 0
                                ? "The price coefficient is not clearly negative, so these ratios and their intervals mean little."
                                : "The price coefficient of class" + c
                                        + " is not clearly negative, so its ratios and their intervals mean little.");
            }
        }
        if (spec.variation().wtp().given()
                && !spec.random(Variation.SCALE).given()
                && inquiry.parameters().values().entrySet().stream()
                        .anyMatch(one -> one.getKey().matches("(class\\d+\\.)?scale") && one.getValue() <= 0)) {
            doubts.add(
                    "A 'scale' is not positive, so people seem to like high prices, and these sums of money mean little.");
        }
        return doubts;
    }
}
