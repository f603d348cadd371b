namespace KeOS.Cosmos.Network;

/// <summary>All of a message on a UNIX socket but its bytes.</summary>
/// <param name="Address">The sender's.</param>
/// <param name="From">Who sent it.</param>
/// <param name="Parcel">The files that travel with it, if any.</param>
/// <param name="Length">How many bytes it has.</param>
internal readonly record struct Envelope(byte[] Address, UnixCredentials From, Parcel? Parcel, int Length = 0);
