// Joins the answers to successive polls into whole paths of bounded length.

const MOST_POINTS = 1500;
const RECENT_POINTS = 300;

/**
 * Keeps the recent points, and older ones evenly spaced in ticks.
 * @template {{tick: number}} P
 * @param {P[]} path
 */
function thin(path) {
  if (path.length <= MOST_POINTS) return path;
  const old = path.slice(0, -RECENT_POINTS);
  // A power of two, so that thinning again keeps a subset of the same points.
  const stride = 2 ** Math.ceil(Math.log2((old[old.length - 1].tick - old[0].tick) / (MOST_POINTS / 2)));
  const bucket = (/** @type {P} */ point) => Math.floor(point.tick / stride);
  return [...old.filter((point, i) => i === 0 || bucket(point) !== bucket(old[i - 1])), ...path.slice(-RECENT_POINTS)];
}

/**
 * @template {{tick: number}} P
 * @param {P[]} older
 * @param {P[]} newer A point here replaces an older one of the same tick.
 */
export function joinPaths(older, newer) {
  if (newer.length === 0) return older;
  const byTick = new Map([...older, ...newer].map((point) => [point.tick, point]));
  return thin([...byTick.values()].sort((a, b) => a.tick - b.tick));
}

/**
 * @param {State | null} older
 * @param {State} newer
 * @returns {State}
 */
export function joinStates(older, newer) {
  return {
    ...newer,
    outcome_path: joinPaths(older?.outcome_path ?? [], newer.outcome_path),
    estimators: newer.estimators.map((estimator) => {
      const before = older?.estimators.find(({ name }) => name === estimator.name);
      // A region is sent only when it is new.
      return {
        ...estimator,
        region: estimator.region ?? before?.region ?? null,
        path: joinPaths(before?.path ?? [], estimator.path),
      };
    }),
  };
}
