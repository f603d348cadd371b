namespace KeOS.Cosmos.Files;

/// <summary>How a socket carries data. The values are Linux's <c>SOCK_</c> constants.</summary>
public enum SocketStyle
{
    /// <summary>No style.</summary>
    None = 0,

    /// <summary>A connection that carries bytes.</summary>
    Stream = 1,

    /// <summary>Messages, with no connection.</summary>
    Datagram = 2,

    /// <summary>The messages of a lower protocol.</summary>
    Raw = 3,

    /// <summary>A connection that carries messages.</summary>
    SequencedPackets = 5,
}
