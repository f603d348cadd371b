namespace KeOS.Cosmos.Files;

/// <summary>Linux's <c>struct pollfd</c>. A negative descriptor is passed over.</summary>
internal record struct PollRequest(int Fd, ushort Wanted, ushort Found = 0);
