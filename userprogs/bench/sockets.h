// What the workloads on sockets share.
#pragma once

#include "bench.h"

enum { SMALL_MESSAGE = 64 };

// Listens on a port of every address. Port 0 takes any that is free on the loopback address.
int listen_on(int port);

// Connects to a port of the loopback address. Gives -1 if nothing listens there.
int connect_to(int port);

int accept_from(int listener);

// The chunks hold a pattern, which the receiver samples.
void send_chunks(int fd, long count);
void receive_chunks(int fd, long count);

// Sends back so many messages of one size.
void echo(int fd, long count, int size);
