package dev.marketloop.models.choice;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;

/** Logit models on choice data. It has no game, but it can draw choices over a table's situations. */
public final class Choice implements Model, Model.HasStarterData {

    private static final Description DESCRIPTION = Description.of(
                    "choice", "conditional, nested, mixed and latent-class logit on your own data of who chose what")
            .spec(
                    Term.of("utility", "columns with one coefficient each; text becomes dummies, and a*b is a product"),
                    Term.of(
                            "by_alternative",
                            "columns with a coefficient for each alternative, or as {COLUMN: [a, b]} for some; 'const' is"
                                    + " a column of ones"),
                    Term.of(
                            "base",
                            "the alternative that the others are measured from (default: the first in sorted order)"),
                    Term.of(
                            "response",
                            "what 'chosen' holds: ranks (1 is best), best-worst (1 and -1), or counts that look like those"),
                    Term.of("stay", "true adds a dummy for the person's previous choice"),
                    Term.of(
                            "nests",
                            "for a nested logit, as in {ground: [train, bus], fly: [air]} or {column: region}; they may overlap"),
                    Term.of(
                            "random",
                            "for a mixed logit, TERM: normal, lognormal, negative-lognormal, uniform or triangular; {normal: [income]} shifts the mean"),
                    Term.of("correlated", "true lets the normal and lognormal ones be correlated"),
                    Term.of("classes", "the number of latent classes, each with tastes of its own"),
                    Term.of("membership", "a person's columns, on which their class depends"),
                    Term.of("wtp", "the price's column, to measure all other tastes in it"),
                    Term.of(
                            "endogenous",
                            "columns with their instruments, as in {price: [wage]}, for a control function"),
                    Term.of(
                            "wide",
                            "for a file with a row per situation: {choice: COLUMN, separator: \".\"}, perhaps with codes: {1: train}"))
            .parameters(
                    Term.of("utility.<column>", "a taste"),
                    Term.of("utility.stay", "the pull of the previous choice"),
                    Term.of("<alternative>.<column>", "a taste that differs by alternative"),
                    Term.of("nest.<name>", "a nest's lambda; 1 is no nesting"),
                    Term.of("allocation.<alternative>_<nest>", "the part of it that is in that nest"),
                    Term.of("scale", "under 'wtp', the utility of a unit of money"),
                    Term.of("control.<column>", "the taste for its first stage's residual"),
                    Term.of("<taste>.<column>", "how a person's column shifts a random taste's mean"),
                    Term.of("sigma.<column>", "the spread of a random taste"),
                    Term.of("rho.<a>_<b>", "the correlation of two"),
                    Term.of("class<n>.<column>", "a class's taste"),
                    Term.of("share.class<n>", "its share of the people"),
                    Term.of("share.class<n>.<column>", "under 'membership', a term of its log odds to class 1"))
            .tables(ChoiceTables.CHOICES)
            .estimators(Term.of("mle", "maximum likelihood", ParameterLayout.keys("se", "draws", "starts")))
            .questions(
                    Term.of(
                            "shares",
                            "each alternative's mean probability, perhaps after a change; with 'price', the change in surplus too",
                            "scale",
                            "set",
                            "remove",
                            "add",
                            "price"),
                    Term.of(
                            "predict",
                            "shares, log likelihood and hit rate in the file 'data', with each row's probability in 'to'",
                            "data",
                            "to",
                            "given"),
                    Term.of(
                            "best-price",
                            "the prices that maximise some alternatives' joint profit",
                            "price",
                            "alternatives",
                            "cost"),
                    Term.of("elasticities", "of those shares, by each alternative's column 'of'", "of"),
                    Term.of("willingness-to-pay", "each taste in the unit of the column 'price'", "price"),
                    Term.of(
                            "individuals",
                            "each person's mean tastes given their choices, saved in the file 'to'",
                            "to"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Choice() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new ChoiceSpecification(ChoiceSpec.parse(spec));
    }

    @Override
    public String starter() {
        return """
            # Fit it with `marketloop fit FILE`. `marketloop models choice` lists every key.
            # In `price`, a row's share answers a column's price; `worth` is what the feature is worth in money.
            model: choice

            data: simulated               # choices drawn at `parameters`, to try it out
            # For your own, put the next line in its place. The file, CSV or xlsx, has a row for each situation and
            # alternative: situation, alternative, chosen, your covariates, and optionally person, available, weight and frequency.
            # data: {choices: choices.csv}
            # columns: {alternative: brand}

            spec:
              utility: [price, feature]   # one coefficient each
              by_alternative: [const]     # one for each alternative but the base
              # stay: true                # does the last choice pull?
              # random: {price: normal}   # mixed logit; or nests: {pair: [b, c]}, or classes: 2

            # For simulated data, `solve` and `montecarlo`. To fit your own file, delete them.
            parameters: {utility.price: -0.8, utility.feature: 0.5, b.const: 0.4, c.const: -0.3}

            estimators:
              - mle
              # - independent: {use: mle, se: information}   # the default clusters by person

            questions:
              - {name: shares, ask: shares}
              - {name: price, ask: elasticities, of: price}
              - {name: worth, ask: willingness-to-pay, price: price}
            """;
    }

    @Override
    public Data starterData() {
        int rows = 3 * 2000;
        Draws draws = Draws.of(1, "starter");
        return Data.of(new Table(
                ChoiceTables.CHOICES.name(),
                List.of("market", "tick", "person", "situation", "alternative", "chosen", "price", "feature"),
                List.of(
                        Column.Integers.constant(1, rows),
                        Column.Integers.constant(1, rows),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> row / 30 + 1)
                                .toArray()),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> row / 3 % 10 + 1)
                                .toArray()),
                        new Column.Labels(
                                IntStream.range(0, rows).map(row -> row % 3).toArray(), List.of("a", "b", "c")),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> row % 3 == 0 ? 1 : 0)
                                .toArray()),
                        new Column.Reals(IntStream.range(0, rows)
                                .mapToDouble(row -> 1 + 3 * draws.at(1, 1).uniform(row))
                                .toArray()),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> draws.at(1, 2).uniform(row) < 0.2 ? 1 : 0)
                                .toArray()))));
    }
}
