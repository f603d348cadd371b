namespace KeOS.Cosmos.Files;

/// <summary>
/// A descriptor number that is neither free nor open. Leaving its scope without a commit gives it back.
/// </summary>
public ref struct FdReservation
{
    private readonly KernelError _error;
    private FileStruct? _table;

    internal FdReservation(FileStruct table, int fd) => (_table, Fd) = (table, fd);

    internal FdReservation(KernelError error) => _error = error;

    /// <summary>The number.</summary>
    public int Fd { get; }

    /// <summary>Whether no number could be had.</summary>
    public readonly bool Fails(out KernelError error) => (error = _error) != KernelError.None;

    /// <summary>Opens the descriptor with the given count, and returns its number.</summary>
    public int Commit(ARef<File> file, bool closeOnExec = false)
    {
        if (_table is null)
            KernelBugException.Throw("A descriptor was committed without a reservation.");
        _table.Settle(Fd, file.IntoRaw(), closeOnExec);
        _table = null;
        return Fd;
    }

    /// <summary>Gives the number back, unless it was committed.</summary>
    public void Dispose()
    {
        _table?.Settle(Fd, counted: null, closeOnExec: false);
        _table = null;
    }
}
