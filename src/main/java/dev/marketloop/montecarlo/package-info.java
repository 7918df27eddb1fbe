/** Internal. Draws and fits a study many times, here or on a cluster, and scores its estimators against the truth. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.montecarlo;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
