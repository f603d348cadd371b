namespace KeOS.Cosmos.Tasks;

/// <summary>
/// What <see cref="FileStruct.Fdget"/> lends. It lives on the stack, so it is gone before user mode runs.
/// </summary>
internal readonly ref struct LightFile(File? file, bool isCounted)
{
    /// <summary>Null if the descriptor is not open.</summary>
    public File? File => file;

    public bool IsCounted => isCounted;

    public void Dispose()
    {
        if (isCounted)
            file?.Release();
    }
}
