package dev.marketloop.model;

import java.util.Arrays;

/** Who owns each firm of a market. */
public final class Owners {
    private Owners() {}

    /** Gives the first of these firms' owner all that the others' owners hold. */
    public static void merge(int[] owners, int[] firms) {
        for (int firm : firms) {
            int buyer = owners[firms[0]];
            int seller = owners[firm];
            Arrays.setAll(owners, other -> owners[other] == seller ? buyer : owners[other]);
        }
    }
}
