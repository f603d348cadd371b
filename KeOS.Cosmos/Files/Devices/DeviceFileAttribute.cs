namespace KeOS.Cosmos.Files;

/// <summary>Puts a file in /dev. The method runs once, at boot, and makes the device behind it.</summary>
/// <param name="path">The file's path under /dev.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class DeviceFileAttribute(string path) : KernelExtensionAttribute
{
    /// <summary>The file's path under /dev.</summary>
    public string Path => path;

    /// <summary>The device's number as Linux's <c>stat</c> encodes it, if programs expect a certain one.</summary>
    public uint Number { get; set; }

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Func<CharacterDevice> create) => BootSteps.Add(
        () =>
        {
            if (DeviceFiles.Add(path, create(), Number).Fails(out KernelError error))
                Log.Warn($"/dev/{path} was not made for {Machine.Runtime.Describe(create)}: {error.Describe()}");
        },
        origin: create);
}
