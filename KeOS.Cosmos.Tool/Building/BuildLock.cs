namespace KeOS.Cosmos.Tool.Building;

/// <summary>Lets one build at a time work in a checkout, since projects share what they reference.</summary>
internal static class BuildLock
{
    private const int WouldBlock = 11;
    private static readonly TimeSpan s_retry = TimeSpan.FromMilliseconds(200);

    public static IDisposable Take()
    {
        string file = Path.Combine(Directory.CreateDirectory(Workspace.PathOf("artifacts")).FullName, "build.lock");
        using Progress waiting = Progress.WhenSlow("Waiting for another build in this checkout to end");
        while (true)
        {
            try
            {
                return new FileStream(file, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException held) when (held.HResult == WouldBlock)
            {
                Thread.Sleep(s_retry);
            }
        }
    }
}
