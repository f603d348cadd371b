using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Network;

/// <summary>Linux's <c>struct ucred</c>.</summary>
internal readonly record struct UnixCredentials(int ProcessId, uint UserId, uint GroupId)
{
    /// <summary>What a socket without a peer reports.</summary>
    public static UnixCredentials Nobody => new(0, uint.MaxValue, uint.MaxValue);

    public static UnixCredentials OfCaller => new(CurrentTask.Get().ProcessId, UserId: 0, GroupId: 0);
}
