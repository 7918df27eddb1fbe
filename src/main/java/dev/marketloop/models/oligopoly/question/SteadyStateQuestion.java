package dev.marketloop.models.oligopoly.question;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Where the prices and shares of firms that look ahead come to rest, from an empty market. */
public final class SteadyStateQuestion implements Question {
    private static final int MOST_MYOPIC_FIRMS = 500;
    /** A gain above this share of profit is more than the polynomials' error. */
    private static final double SMALL_REGRET = 1e-3;

    private final Equations equations;
    private final List<ListedFirm> firms;
    private final double discount;

    public SteadyStateQuestion(Equations equations, Setting keys) {
        this.equations = equations;
        discount = PricingRules.discount(keys.get("discount"));
        firms = ListedFirm.parse(keys.get("firms"), equations, MOST_MYOPIC_FIRMS, false);
        if (discount > 0 && firms.size() > PricingRules.MOST_FIRMS) {
            throw keys.get("firms").refuse(PricingRules.tooMany(firms.size()), "List fewer, or give discount: 0");
        }
    }

    @Override
    public void check(Parameters parameters) {
        Equations.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        check(inquiry.parameters());
        MarkovEquilibrium solved;
        MarkovEquilibrium.Rest rest;
        try {
            solved = MarkovEquilibrium.solve(rules(inquiry.parameters()), MarkovEquilibrium.Accuracy.ANSWER);
            rest = solved.rest();
        } catch (Failure none) {
            double[] unknown = new double[firms.size()];
            Arrays.fill(unknown, Double.NaN);
            return Answer.of(value(inquiry.parameters(), new MarkovEquilibrium.Rest(unknown, unknown)))
                    .after(checks(false, Double.NaN, Double.NaN))
                    .withWarnings(List.of("There are no prices, because " + none.getMessage() + "."
                            + (discount > 0 ? " " + MarkovEquilibrium.RANGE : "")));
        }
        double regret = solved.regret(rest);
        List<String> used = Stream.concat(equations.tasteNames().stream(), Stream.of(Equations.PRICE, Equations.STAY))
                .toList();
        return Intervals.smooth(
                        inquiry, used, at -> value(at, solved.movedTo(rules(at)).rest()))
                .after(checks(regret < SMALL_REGRET, regret, solved.disagreement()))
                .withWarnings(
                        regret < SMALL_REGRET
                                ? List.of()
                                : List.of(
                                        "These prices meet the first-order conditions, but they are no equilibrium: some owner"
                                                + " gains by changing them for one tick. 'regret' is that gain, as a share of its profit."));
    }

    private static Value.Fields checks(boolean exact, double regret, double disagreement) {
        return Value.fields()
                .with("exact", new Value.Flag(exact))
                .with("regret", regret)
                .with("disagreement", disagreement);
    }

    private PricingRules rules(Parameters parameters) {
        double alpha = -parameters.get(Equations.PRICE);
        double[] tastes = parameters.get(equations.tasteNames());
        return PricingRules.of(
                parameters.get(Equations.STAY),
                firms.stream()
                        .map(firm -> new PricingRules.Seller(
                                firm.owner(),
                                Matrices.dot(firm.columns().numbers(), tastes) - alpha * firm.cost(),
                                alpha * firm.cost(),
                                PricingRules.Rule.MARKOV,
                                discount))
                        .toList());
    }

    private Value value(Parameters parameters, MarkovEquilibrium.Rest rest) {
        double[] margins = Matrices.times(-1 / parameters.get(Equations.PRICE), rest.margins());
        double[] prices = new double[margins.length];
        double[] profits = new double[margins.length];
        Arrays.setAll(prices, j -> firms.get(j).cost() + margins[j]);
        Arrays.setAll(profits, j -> margins[j] * rest.shares()[j]);
        return Value.fields()
                .with("prices", Value.list(prices))
                .with("shares", Value.list(rest.shares()))
                .with("profits", Value.list(profits));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return Stream.of("prices", "shares", "profits")
                .filter(list -> answer.value().at(list).reals().allMatch(Double::isFinite))
                .<Exhibit>map(list -> new Exhibit.Bars(
                        list, names(), answer.value().at(list).reals().toArray()))
                .toList();
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Where does the market come to rest, if its firms "
                        + (discount == 0
                                ? "maximise each tick's profit?"
                                : "look ahead with a discount of " + Decimals.exact(discount) + "?"),
                TableSpec.of("firms", "Each firm")
                        .by("firm", names())
                        .column("prices.*", "price", Unit.MONEY)
                        .column("shares.*", "share of all consumers", Unit.SHARE)
                        .column("profits.*", "profit for each consumer in the market", Unit.MONEY_PER_TICK),
                TableSpec.of("checks", "Checks")
                        .column("exact", "an equilibrium", Unit.NONE)
                        .column("regret", "largest gain from deviating for a tick", Unit.SHARE)
                        .column("disagreement", "gap between two accuracies' prices", Unit.SHARE));
    }

    private List<String> names() {
        return firms.stream().map(ListedFirm::name).toList();
    }
}
