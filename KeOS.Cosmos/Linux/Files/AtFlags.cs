namespace KeOS.Cosmos.Linux;

/// <summary>Linux's <c>AT_</c> flags.</summary>
[Flags]
internal enum AtFlags
{
    None = 0,
    NoFollow = 0x100,
    RemoveDirectory = 0x200,

    /// <summary>For <c>faccessat2</c>, which has no use for the bit's other meaning.</summary>
    EffectiveIds = RemoveDirectory,
    Follow = 0x400,
    NoAutomount = 0x800,
    EmptyPath = 0x1000,

    /// <summary>Two ways to treat a remote file system's cache.</summary>
    SyncChoices = 0x6000,

    /// <summary>What most calls that act on an existing node accept.</summary>
    Lookup = NoFollow | EmptyPath,
}
