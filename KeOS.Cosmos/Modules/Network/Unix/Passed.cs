namespace KeOS.Cosmos.Network;

/// <summary>The types of control message that a UNIX socket carries: <c>SCM_RIGHTS</c> and its like.</summary>
internal static class Passed
{
    public const int Rights = 1;
    public const int Credentials = 2;
}
