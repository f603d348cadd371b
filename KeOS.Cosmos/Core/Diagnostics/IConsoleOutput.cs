namespace KeOS.Cosmos.Core;

/// <summary>Where the kernel's own words reach whoever is at the machine.</summary>
internal interface IConsoleOutput
{
    void Warn(string message);

    /// <summary>Draws on the screen without locking or allocating. False if there is no screen.</summary>
    bool TryShowPanic(ReadOnlySpan<byte> text);
}
