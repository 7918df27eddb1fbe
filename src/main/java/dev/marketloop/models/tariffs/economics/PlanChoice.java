package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;

/** A household's choice among the plans that it may take. {@code appeal} is Z'γ of each plan's firm, in money. */
public record PlanChoice(UsageTastes tastes, List<Offer> offers, double[] appeal) {
    public int size() {
        return offers.size();
    }

    public Tariff tariff(int plan, int service) {
        return offers.get(plan).tariff(service);
    }

    /** The part of a plan's utility that does not depend on a, in units of the logit shock. */
    public double fixed(int plan) {
        return (appeal[plan] - offers.get(plan).fee()) / tastes.scale();
    }

    /** Each plan's surplus from one service, in units of the logit shock. */
    double[] surpluses(int service, double a) {
        double[] surpluses = new double[size()];
        for (int j = 0; j < surpluses.length; j++) {
            surpluses[j] = tariff(j, service).surplus(a, tastes.slope()[service]) / tastes.scale();
        }
        return surpluses;
    }

    public double[] utilities(double[] a) {
        double[] utilities = new double[size()];
        Arrays.setAll(utilities, this::fixed);
        for (int s = 0; s < tastes.services(); s++) {
            utilities = Matrices.plus(utilities, 1, surpluses(s, a[s]));
        }
        return utilities;
    }

    public double[] probabilities(double[] a) {
        double[] utilities = utilities(a);
        double top = Arrays.stream(utilities).max().orElseThrow();
        double[] odds = Arrays.stream(utilities).map(u -> Portable.exp(u - top)).toArray();
        double total = Arrays.stream(odds).sum();
        return Arrays.stream(odds).map(one -> one / total).toArray();
    }

    public PlanChoice withoutAppeal() {
        return new PlanChoice(tastes, offers, new double[size()]);
    }
}
