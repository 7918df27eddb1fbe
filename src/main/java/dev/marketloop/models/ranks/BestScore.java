package dev.marketloop.models.ranks;

/** The search for the highest score alone, which can pass over ties. */
final class BestScore implements HyperplaneArrangement.Goal {
    private double score;

    private BestScore() {}

    static double score(HyperplaneArrangement arrangement, double[] weights) {
        BestScore best = new BestScore();
        arrangement.search(weights, weights, best);
        return best.score;
    }

    @Override
    public boolean enter(HyperplaneArrangement.Branch branch) {
        score = Math.max(score, branch.sure());
        return branch.sure() + branch.open() > score;
    }
}
