package dev.marketloop.model.ranks;

/** The search for the highest score. */
final class Best implements Arrangement.Goal {
    double score = -1;
    double[] values = new double[0];
    /** False if the search ran out of work. */
    boolean certified = true;

    private final Arrangement arrangement;

    Best(Arrangement arrangement, double[] weights) {
        this.arrangement = arrangement;
        try {
            arrangement.search(weights, weights, this);
        } catch (Arrangement.Exhausted e) {
            certified = false;
        }
    }

    /** The score, where nothing less than the true maximum will do. */
    double certain() {
        if (!certified) {
            throw new Arrangement.Exhausted();
        }
        return score;
    }

    @Override
    public boolean enter(Arrangement.Branch branch) {
        if (branch.open() == 0 && branch.sure() > score) {
            score = branch.sure();
            values = arrangement.values(branch.cell().inside());
        }
        return branch.sure() + branch.open() > score;
    }
}
