package dev.marketloop.models.contracts.economics;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.numeric.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The data's markets as the questions take them: δ is the column {@code delta} where there is one, and else comes from the shares. */
public final class Baseline {
    public final ContractsProducts products;
    public final DynamicDemand demand;
    private final Workers workers;
    private double @Nullable [] last;

    public Baseline(ContractsProducts products, Workers workers) {
        if (products.markets.isEmpty()) {
            throw products.table.refuse("it has no observed rows", "Add some");
        }
        this.products = products;
        this.workers = workers;
        demand = new DynamicDemand(products);
        demand.checkPrices();
    }

    public Baseline(ContractsTerms terms, Question.Inquiry inquiry) {
        this(new ContractsProducts(terms, inquiry.data().get()), inquiry.workers());
    }

    /** By row. Each inversion starts from the one before it. */
    public double[] delta(Parameters parameters) {
        products.terms.check(parameters);
        try {
            last = products.table.hasRole("delta")
                    ? products.role("delta")
                    : demand.invert(ConsumerType.all(products.terms, parameters), products.shares(), last, workers);
        } catch (DynamicDemand.NotInverted e) {
            throw new Failure(e.getMessage() + ".", e);
        }
        demand.checkSlopes("delta", last);
        return last;
    }

    /** What a function gives for each market, from its types' flows, which are not kept. */
    public <T> List<T> each(Parameters parameters, double[] delta, Function<List<Flows>, T> work) {
        List<ConsumerType> tastes = ConsumerType.all(products.terms, parameters);
        return workers.map(products.markets.size(), m -> work.apply(Flows.of(demand.at(m, delta), tastes, true)));
    }

    public List<String> warnings(Question.Inquiry inquiry) {
        List<String> warnings = new ArrayList<>(products.warnings());
        if (inquiry.estimate() != null && products.table.hasRole("delta")) {
            warnings.add(
                    "δ is the table's column 'delta', which the estimates did not use, so the model's shares need not be the data's. Remove or rename that column to find δ from the shares.");
        }
        return warnings;
    }
}
