namespace KeOS.Cosmos.Drivers;

/// <summary>The requests of the protocol 9P2000.L that are in use. Each one's reply has the next number.</summary>
internal enum ShareRequest : byte
{
    GetUsage = 8,
    Open = 12,
    Create = 14,
    MakeLink = 16,
    MakeNode = 18,
    ReadLink = 22,
    GetAttributes = 24,
    SetAttributes = 26,
    ReadDirectory = 40,
    Sync = 50,
    AddLink = 70,
    MakeDirectory = 72,
    Rename = 74,
    Remove = 76,
    Version = 100,
    Attach = 104,
    Walk = 110,
    Read = 116,
    Write = 118,

    /// <summary>Gives up a handle.</summary>
    Clunk = 120,
}
