package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.optim.Curvature;
import java.util.List;

/** A rule that integrates each person's likelihood over their tastes. People go by their place in {@link People#all}. */
interface TasteIntegral {
    /** The draws for each person. */
    int count();

    /** For one thread. */
    Workspace at(double[] point);

    interface Workspace {
        /** The person's log likelihood. A rule with replicates adds their differences to {@link AdaptiveLikelihood#noise}. */
        Curvature person(int number, boolean derivatives, Curvature noise);

        /** The mean of each coefficient, given the person's choices. */
        double[] posterior(int number);

        List<LogitForm.WeightedTastes> weighted(int number);
    }

    /** The plain average over draws from the population. */
    record Plain(People people, RandomCoefficients spreads, TasteDraws draws) implements TasteIntegral {
        @Override
        public int count() {
            return draws.count();
        }

        @Override
        public Workspace at(double[] point) {
            SimulatedLikelihood mixer = new SimulatedLikelihood(spreads, point, TasteDraws.WIDTH);
            return new Workspace() {
                @Override
                public Curvature person(int number, boolean derivatives, Curvature noise) {
                    return mixer.person(people.all.get(number), draws, derivatives);
                }

                @Override
                public double[] posterior(int number) {
                    return mixer.posterior(people.all.get(number), draws);
                }

                @Override
                public List<LogitForm.WeightedTastes> weighted(int number) {
                    return mixer.weighted(people.all.get(number), draws);
                }
            };
        }
    }
}
