/** Internal. The spatial model's simulation. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.spatial.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
