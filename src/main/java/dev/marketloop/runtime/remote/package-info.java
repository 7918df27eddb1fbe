/** Internal. Work across processes: both sides of a run on a cluster, and steering another command's run. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.runtime.remote;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
