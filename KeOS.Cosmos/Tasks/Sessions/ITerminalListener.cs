namespace KeOS.Cosmos.Tasks;

/// <summary>How <c>System.Console</c> hears from its terminal, whose lock may be held meanwhile.</summary>
internal interface ITerminalListener
{
    /// <summary>The size has changed, or the cursor may have moved.</summary>
    void NoteChange();

    /// <summary>Whether the kernel's code has a handler for a signal.</summary>
    bool Handles(Signal signal);

    /// <summary>Starts that handler, if there is one.</summary>
    bool TryTake(Signal signal);
}
