package dev.marketloop.models.oligopoly.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.PriceSolver;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Prices, sales and surplus in one tick of one market whose firms, costs and bases are given. */
public final class OligopolyEquilibriumQuestion implements Question {
    private static final int MOST_FIRMS = 500;

    private final Equations equations;
    private final List<ListedFirm> sellers;
    private final double attached;
    private final double consumers;

    public OligopolyEquilibriumQuestion(Equations equations, Setting keys) {
        this.equations = equations;
        sellers = ListedFirm.parse(keys.get("firms"), equations, MOST_FIRMS, true);
        attached = sellers.stream().mapToDouble(ListedFirm::base).sum();
        consumers = attached + keys.get("unattached").nonNegative(0);
        if (consumers == 0) {
            throw keys.refuse("the market has no consumers", "Give 'unattached', or a 'base' to some firm");
        }
    }

    @Override
    public void check(Parameters parameters) {
        Equations.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        check(inquiry.parameters());
        Answer answer = Intervals.smooth(inquiry, this::solve);
        return answer.value().at("exact").equals(new Value.Flag(true))
                ? answer
                : answer.withWarnings(
                        List.of(
                                "No equilibrium in pure prices was found. These prices meet the first-order"
                                        + " conditions, but some owner gains by a large change: 'regret' is that gain, as a share of its profit."));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        List<String> names = sellers.stream().map(ListedFirm::name).toList();
        return Stream.of("prices", "quantities", "profits")
                .<Exhibit>map(list -> new Exhibit.Bars(
                        list, names, answer.value().at(list).reals().toArray()))
                .toList();
    }

    private Value solve(Parameters parameters) {
        double alpha = -parameters.get(Equations.PRICE);
        double[] tastes = parameters.get(equations.tasteNames());
        int count = sellers.size();
        LineUp lineUp = new LineUp(count);
        lineUp.clear(consumers, parameters.get(Equations.STAY));
        for (ListedFirm seller : sellers) {
            lineUp.add(
                    lineUp.size,
                    seller.owner(),
                    seller.base(),
                    Matrices.dot(seller.columns().numbers(), tastes) - alpha * seller.cost());
        }
        double regret = new PriceSolver(count).solve(lineUp);

        double[] prices = each(j -> sellers.get(j).cost() + lineUp.margin[j] / alpha);
        double[][] elasticities = new double[count][];
        Arrays.setAll(elasticities, j -> each(k -> -alpha * prices[k] * lineUp.quantityDerivative(j, k)));
        return Value.fields()
                .with("prices", Value.list(prices))
                .with("quantities", Value.list(each(lineUp::quantity)))
                .with("profits", Value.list(each(j -> lineUp.margin[j] / alpha * lineUp.quantity(j))))
                .with("elasticities", Value.matrix(elasticities))
                .with("churn", 1 - Arrays.stream(each(lineUp::stayers)).sum() / attached)
                .with("consumer_surplus", lineUp.logSum() / alpha)
                .with("exact", new Value.Flag(regret == 0))
                .with("regret", regret);
    }

    private double[] each(IntToDoubleFunction byFirm) {
        return IntStream.range(0, sellers.size()).mapToDouble(byFirm).toArray();
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> names = sellers.stream().map(ListedFirm::name).toList();
        return Presentation.of(
                "What do the listed firms charge, sell and earn in one tick's price equilibrium?",
                TableSpec.of("firms", "Each firm")
                        .by("firm", names)
                        .column("prices.*", "price", MONEY)
                        .column("quantities.*", "sales", new Unit("customers"))
                        .column("profits.*", "profit before fixed cost", MONEY_PER_TICK),
                TableSpec.of("market", "The market")
                        .column("churn", "churn", SHARE)
                        .column("consumer_surplus", "consumer surplus", MONEY_PER_TICK)
                        .column("exact", "an equilibrium", NONE)
                        .column("regret", "largest gain from deviating", SHARE),
                TableSpec.of("elasticities", "Price elasticities")
                        .by("sales of", names)
                        .by("price of", names)
                        .column("elasticities.*.*", "elasticity", NONE)
                        .matrix());
    }
}
