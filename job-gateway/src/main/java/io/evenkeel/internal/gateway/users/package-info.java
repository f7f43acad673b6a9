/** Who may use a gateway, and for what. */
@NullMarked
package io.evenkeel.internal.gateway.users;

import org.jspecify.annotations.NullMarked;
