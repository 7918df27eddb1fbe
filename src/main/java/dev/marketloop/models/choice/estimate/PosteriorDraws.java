package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Adaptive importance sampling. Each person's draws lie round their own posterior at one point, the anchor. They come as two independent
 * replicates, whose differences over all the people measure the error.
 *
 * @param points enough for a replicate, and for the sample that a proposal is fitted to
 */
record PosteriorDraws(
        People people, RandomCoefficients spreads, double[] anchor, List<Proposal> proposals, int count, int[][] points)
        implements TasteIntegral {
    /** Enough to find the hill. */
    static final int FEW = 128;

    /** Everybody's draws lie round the population's tastes. */
    static PosteriorDraws population(People people, RandomCoefficients spreads) {
        int dimensions = spreads.shapes.size();
        return new PosteriorDraws(
                people,
                spreads,
                new double[spreads.names.size()],
                Collections.nCopies(people.all.size(), Proposal.population(dimensions)),
                FEW,
                Sobol.scrambled(dimensions, FEW / 2));
    }

    /** Anchored at this point. One choice says too little of a person to repay a proposal of their own. */
    PosteriorDraws centred(double[] point, int draws, Workers workers) {
        int[][] enough = Sobol.scrambled(spreads.shapes.size(), Math.max(TasteDraws.WIDTH, draws / 2));
        double[] move = Matrices.plus(point, -1, anchor);
        List<Proposal> fitted = new ArrayList<>();
        people.blocks(workers, (from, to) -> {
                    ProposalFitter fitter =
                            new ProposalFitter(people, spreads, point, Math.min(draws, TasteDraws.WIDTH));
                    List<Proposal> part = new ArrayList<>(proposals.subList(from, to));
                    for (int n = from; n < to; n++) {
                        People.Person person = people.all.get(n);
                        if (people.choices(person) > 1) {
                            part.set(n - from, fitter.fit(person, guess(proposals.get(n), move), enough));
                        }
                    }
                    return part;
                })
                .forEach(fitted::addAll);
        return new PosteriorDraws(people, spreads, point, fitted, draws, enough);
    }

    private double[] guess(Proposal earlier, double[] move) {
        Drift drift = drift(earlier, move);
        return drift == null || !Double.isFinite(drift.logVolume()) ? earlier.centre() : drift.moved(earlier.centre());
    }

    private @Nullable Drift drift(Proposal proposal, double[] move) {
        return proposal.drift() == null ? null : Drift.of(proposal.drift(), spreads, move);
    }

    @Override
    public Workspace at(double[] point) {
        ImportanceSampler sampler =
                new ImportanceSampler(people, spreads, point, Math.min(count / 2, TasteDraws.WIDTH));
        double[] move = Matrices.plus(point, -1, anchor);
        return new Workspace() {
            @Override
            public Curvature person(int number, boolean derivatives, Curvature noise) {
                People.Person person = people.all.get(number);
                Proposal own = proposals.get(number);
                Drift drift = drift(own, move);
                return pooled(
                        sampler.person(person, own, drift, sample(number, 0), derivatives),
                        sampler.person(person, own, drift, sample(number, 1), derivatives),
                        person.copies() * person.weight(),
                        noise);
            }

            @Override
            public double[] posterior(int number) {
                return sampler.mixer.posterior(people.all.get(number), source(number));
            }

            @Override
            public List<LogitForm.WeightedTastes> weighted(int number) {
                return sampler.mixer.weighted(people.all.get(number), source(number));
            }

            private SimulatedLikelihood.Source source(int number) {
                Proposal own = proposals.get(number);
                return sampler.source(own, drift(own, move), sample(number, 0));
            }
        };
    }

    /** A situation's several choosers share a label, but their errors must be independent. */
    private ImportanceSampler.Sample sample(int number, int replicate) {
        People.Person person = people.all.get(number);
        int chosen = person.only() < 0 ? 0 : person.only() - spreads.kernel.design.starts[person.situations()[0]];
        return new ImportanceSampler.Sample(points, count / 2, Draws.bits(person.key(), 2L * chosen + replicate));
    }

    /** The log of the mean of two likelihoods. Half their difference varies as much as that mean does. */
    private static Curvature pooled(Curvature one, Curvature other, double weight, Curvature noise) {
        double gap = one.value() - other.value();
        double share = 1 / (1 + Portable.exp(-gap));
        double[] difference = Matrices.plus(one.gradient(), -1, other.gradient());
        Curvature both = new Curvature(difference.length);
        both.add(share, one);
        both.add(1 - share, other);
        both.add(Portable.logSum(one.value(), other.value()) - Portable.log(2) - both.value());
        Matrices.addOuter(both.information(), -share * (1 - share), difference);
        noise.add(weight * weight * gap * gap / 4);
        Matrices.addOuter(noise.information(), weight * weight / 4, difference);
        for (int p = 0; p < difference.length; p++) {
            noise.gradient()[p] -= weight * gap * difference[p] / 4;
        }
        return both;
    }
}
