package dev.marketloop.econometrics.gmm;

/** Why a GMM fit has no estimate. */
public final class GmmFailure extends RuntimeException {
    private final boolean unidentified;

    private GmmFailure(boolean unidentified, String message) {
        super(message);
        this.unidentified = unidentified;
    }

    public static GmmFailure notIdentified(String message) {
        return new GmmFailure(true, message);
    }

    public static GmmFailure notConverged(String message) {
        return new GmmFailure(false, message);
    }

    public boolean unidentified() {
        return unidentified;
    }
}
