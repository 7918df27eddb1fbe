package dev.marketloop.model.ranks;

/** The search for the highest score alone, which can pass over ties. */
final class Best implements Arrangement.Goal {
    private double score;

    private Best() {}

    static double score(Arrangement arrangement, double[] weights) {
        Best best = new Best();
        arrangement.search(weights, weights, best);
        return best.score;
    }

    @Override
    public boolean enter(Arrangement.Branch branch) {
        score = Math.max(score, branch.sure());
        return branch.sure() + branch.open() > score;
    }
}
