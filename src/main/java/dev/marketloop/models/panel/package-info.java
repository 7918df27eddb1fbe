/** Internal. Repeated choices with a fixed effect for each alternative in each cell, after Wang (2021), chapter 2. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.panel;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
