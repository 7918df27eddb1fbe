package dev.marketloop.models.spatial.data;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import java.util.List;
import java.util.Optional;

/** The sites' covariates, and how they are derived from the table's columns. */
public record SiteCovariates(List<String> utility, Formulas formulas) {
    /** A term that depends on the price. With one, there is no single marginal utility of money. */
    public Optional<String> pricedTerm() {
        return utility.stream()
                .filter(column -> formulas.dependsOn(column, SpatialTables.PRICE))
                .findFirst();
    }

    /** Refuses a question that sets prices, unless they are money and every term can follow them. */
    public void requirePlainPrice(Setting keys) {
        if (formulas.takesLogarithm(SpatialTables.PRICE)) {
            throw keys.refuse(
                    "'price' is derived as a logarithm, so it gives no revenue",
                    "Leave 'price' in money, and derive its logarithm under another name");
        }
        for (String column : utility) {
            for (String source : formulas.sources(List.of(SpatialTables.PRICE))) {
                if (formulas.dependsOn(column, source) && !formulas.dependsOn(column, SpatialTables.PRICE)) {
                    throw keys.refuse(
                            Spelling.quote(column) + " and 'price' both come from " + Spelling.quote(source)
                                    + ", so it could not follow a change in the price",
                            "Derive it from 'price', or to hold it fixed put 'price' in the file");
                }
            }
        }
    }

    /** Surplus is utility over the price coefficient. */
    public static void requirePrice(Parameters parameters) {
        parameters.require(
                SpatialParameters.PRICE,
                price -> price != 0,
                "gives utility no worth in money",
                "Give a negative number");
    }
}
