namespace KeOS.Cosmos.Files;

/// <summary>
/// Adds a type of file system. The method opens one for <c>mount</c>, which tries each type in turn unless it is
/// given a name. A later type goes before an earlier one.
/// </summary>
/// <param name="name">What <c>mount -t</c> and /proc/filesystems call it.</param>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class FileSystemTypeAttribute(string name) : KernelExtensionAttribute
{
    /// <summary>What <c>mount -t</c> and /proc/filesystems call it.</summary>
    public string Name => name;

    /// <summary>False for one that lives in memory. It is then mounted only by name.</summary>
    public bool NeedsDevice { get; set; } = true;

    /// <summary>Whether the boot may mount it at /data.</summary>
    public bool MayBeData { get; set; }

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Func<MountRequest, Result<FileSystem>> open) => FileSystemTypes.Add(new(this, open));
}
