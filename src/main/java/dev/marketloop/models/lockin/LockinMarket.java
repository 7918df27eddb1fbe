package dev.marketloop.models.lockin;

import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;

/** One market. Locked customers never decide again, so it keeps only their number and their bills. */
final class LockinMarket {
    /** Up to this many locked customers each draw a place. The sum of more is drawn whole, as a normal. */
    private static final int DRAWN_SINGLY = 64;

    private static final String REGIME = "regime";
    private static final String BASE = "locked and bills";

    final int number;
    int tick;
    double value;
    LockinParameters primitives;
    LockinRegime regime = LockinRegime.FREE;

    /** The firms have yet to choose their contracts. */
    boolean choosing;

    final boolean[] locks = new boolean[2];
    final double[] prices = new double[2];

    /** The tick's free consumers who chose each firm. */
    final int[] signups = new int[2];

    /** The distance that they went, in {@link LockinCohort#STEP}s. */
    long steps;

    /** Both firms' locked customers, and what they pay in a tick. */
    private double locked;

    private double bills;
    private double[] outcomes = {};

    LockinMarket(int number, Parameters parameters) {
        this.number = number;
        value = parameters.get(LockinParameters.VALUE);
        primitives = LockinParameters.of(parameters);
    }

    /** Contracts that are signed already stand. */
    void impose(String label) {
        choosing = label.equals(LockinSettings.CHOSEN);
        regime = choosing ? regime : LockinRegime.of(label);
    }

    RegimeEquilibrium equilibrium() {
        return RegimeEquilibrium.of(regime, primitives);
    }

    /** Keeps the tick's accounts, and binds those who signed a locked contract. */
    void close(Draws lockedPlaces) {
        double free = (double) signups[0] + signups[1];
        double buyers = free + locked;
        double paid = signups[0] * prices[0] + signups[1] * prices[1];
        double takings = paid + bills;
        double distance = (double) steps * LockinCohort.STEP + lockedDistance(lockedPlaces);
        for (int firm = 0; firm < 2; firm++) {
            if (regime.locks(firm)) {
                locked += signups[firm];
                bills += signups[firm] * prices[firm];
            }
        }
        outcomes = new double[] {
            paid / free,
            signups[0] / free,
            locked / buyers,
            takings / buyers,
            value - (takings + primitives.travel() * distance) / buyers
        };
    }

    private double lockedDistance(Draws places) {
        if (locked > DRAWN_SINGLY) {
            return locked / 2 + Math.sqrt(locked / 12) * places.normal(0);
        }
        double distance = 0;
        for (int customer = 0; customer < locked; customer++) {
            distance += places.uniform(customer);
        }
        return distance;
    }

    double[] outcomes() {
        return outcomes.clone();
    }

    Data save() {
        return new Memo()
                .put(REGIME, List.of(choosing ? LockinSettings.CHOSEN : regime.label()))
                .put(BASE, locked, bills)
                .data();
    }

    void restore(Data saved) {
        Memo memo = new Memo(saved);
        impose(memo.words(REGIME).get(0));
        locked = memo.numbers(BASE)[0];
        bills = memo.numbers(BASE)[1];
    }
}
