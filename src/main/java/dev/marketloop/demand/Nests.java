package dev.marketloop.demand;

/**
 * The nests of one market's products.
 *
 * @param nestOf numbers each product's nest from 0, and leaves none empty
 * @param rho by nest, each below 1
 */
public record Nests(int[] nestOf, double[] rho) {
    /** The plain logit, as one nest that makes no difference. */
    public static Nests none(int products) {
        return new Nests(new int[products], new double[1]);
    }

    public boolean flat() {
        return rho.length == 1 && rho[0] == 0;
    }

    public int count() {
        return rho.length;
    }

    /** 1/(1 − ρ), by which a product's nest magnifies utility. */
    public double scale(int product) {
        return 1 / (1 - rho[nestOf[product]]);
    }
}
