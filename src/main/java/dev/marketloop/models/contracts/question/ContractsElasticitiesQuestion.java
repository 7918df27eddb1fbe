package dev.marketloop.models.contracts.question;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Progress;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.models.contracts.economics.Baseline;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.ConsumerValues;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.numeric.Averages;
import java.util.List;

/**
 * The question {@code elasticities}. A change in one offer reaches earlier choices only through its tick's log-sum, so one sweep for
 * each tick serves all of that tick's products.
 */
public record ContractsElasticitiesQuestion(ContractsTerms terms) implements RowsQuestion {
    public record Own(double[] fee, double[] handset) {}

    @Override
    public Answer answer(Inquiry inquiry) {
        Baseline baseline = new Baseline(terms, inquiry);
        Own own = own(baseline, inquiry.parameters(), inquiry.progress());
        return Intervals.smooth(inquiry, terms.nonlinear(), parameters -> {
                    Own moved = parameters.equals(inquiry.parameters())
                            ? own
                            : own(baseline, parameters, inquiry.progress());
                    return Value.fields()
                            .with("fee_mean", Averages.mean(moved.fee()))
                            .with("handset_price_mean", Averages.mean(moved.handset()));
                })
                .after(Value.fields()
                        .with("fee", baseline.products.listed(own.fee()))
                        .with("handset_price", baseline.products.listed(own.handset())))
                .withWarnings(baseline.warnings(inquiry));
    }

    private static Own own(Baseline baseline, Parameters parameters, Progress progress) {
        List<Own> markets = baseline.each(parameters, baseline.delta(parameters), types -> market(types, progress));
        return new Own(
                baseline.products.byRow(markets.stream().map(Own::fee).toList()),
                baseline.products.byRow(markets.stream().map(Own::handset).toList()));
    }

    /** A fee counts as a handset price that is paid for the contract's expected, discounted length. */
    public static Own market(List<Flows> types, Progress progress) {
        Offers offers = types.get(0).plans.offers;
        OfferGrid grid = offers.grid();
        double[] share = Flows.total(types, type -> type.share);
        double[] fee = new double[share.length];
        double[] handset = new double[share.length];
        for (Flows type : types) {
            ConsumerType taste = type.plans.taste;
            for (int t = grid.first; t < grid.played; t++) {
                progress.report(0);
                double[] response = toLogSum(type, t);
                for (int j = 0, cell = grid.start[t]; j < response.length; j++, cell++) {
                    double slope = -taste.weight()
                            * taste.alpha()
                            * (type.signed[cell] + type.plans.probability[cell] * response[j])
                            / share[cell];
                    fee[cell] += slope * type.plans.duration[cell] * offers.fee()[cell];
                    handset[cell] += slope * offers.handset()[cell];
                }
            }
        }
        return new Own(grid.gather(fee), grid.gather(handset));
    }

    /** The derivatives of one tick's shares in that tick's log-sum of signing, when the change is foreseen. */
    private static double[] toLogSum(Flows type, int tick) {
        ConsumerValues plans = type.plans;
        OfferGrid grid = plans.offers.grid();
        double discount = plans.offers.terms().discount();
        // By tick: the rise in the value of ending it with each holding, less the rise in its log-sum.
        double[][] gains = new double[tick + 1][];
        double[] gainsOutside = new double[tick + 1];
        double[] rise = new double[grid.start[tick + 1]];
        double riseOutside = 0;
        for (int t = tick; t >= 0; t--) {
            double logSum = t == tick ? 1 : plans.outsideProbability[t] * riseOutside;
            for (int cell = grid.start[t]; cell < grid.start[t + 1]; cell++) {
                logSum += plans.probability[cell] * rise[cell];
            }
            gains[t] = new double[grid.start[t + 1]];
            for (int cell = 0; cell < gains[t].length; cell++) {
                gains[t][cell] = rise[cell] - logSum;
                rise[cell] =
                        cell < grid.start[t] ? discount * (logSum + keep(plans.odds[t][cell]) * gains[t][cell]) : 0;
            }
            gainsOutside[t] = riseOutside - logSum;
            riseOutside = discount * (logSum + keep(plans.outsideProbability[t]) * gainsOutside[t]);
        }
        double[] moved = new double[rise.length];
        double movedOutside = 0;
        for (int t = 0; t <= tick; t++) {
            double stays = keep(plans.outsideProbability[t]);
            double staying = stays * (movedOutside + type.before[t].outside() * (1 - stays) * gainsOutside[t]);
            double signers = movedOutside - staying;
            for (int cell = 0; cell < grid.start[t]; cell++) {
                double kept = keep(plans.odds[t][cell]);
                signers += moved[cell];
                moved[cell] = kept * (moved[cell] + type.before[t].contracts()[cell] * (1 - kept) * gains[t][cell]);
                signers -= moved[cell];
            }
            for (int cell = grid.start[t]; cell < grid.start[t + 1]; cell++) {
                moved[cell] = plans.probability[cell] * (signers + type.signers[t] * gains[t][cell]);
            }
            movedOutside = staying + plans.outsideProbability[t] * (signers + type.signers[t] * gainsOutside[t]);
        }
        double[] response = new double[grid.size(tick)];
        for (int when = 0; when <= tick; when++) {
            for (int j = 0; j < grid.size(when); j++) {
                response[j] += moved[grid.start[when] + j];
            }
        }
        return response;
    }

    private static double keep(double odds) {
        return odds / (1 + odds);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "By what percent does a product's share move when its own fee or handset price rises by 1%?",
                TableSpec.of("means", "Means over the data's rows")
                        .column("fee_mean", "elasticity in the fee", NONE)
                        .column("handset_price_mean", "elasticity in the handset price", NONE),
                TableSpec.of("rows", "The elasticities in each row of the data")
                        .by("row")
                        .column("fee.*", "elasticity in the fee", NONE)
                        .column("handset_price.*", "elasticity in the handset price", NONE)
                        .detail());
    }
}
