namespace KeOS.Cosmos.Files;

/// <summary>What a <see cref="FileSystemTypeAttribute"/>'s method is asked to open.</summary>
public sealed class MountRequest
{
    private readonly BlockDevice? _device;

    internal MountRequest(BlockDevice? device, bool isReadOnly, bool isUnasked) =>
        (_device, IsReadOnly, IsUnasked) = (device, isReadOnly, isUnasked);

    /// <summary>The disk or partition. Only a type that needs one may ask.</summary>
    public BlockDevice Device => _device ?? throw new KernelBugException("This type said that it needs no device.");

    /// <summary>Whether the file system must refuse changes.</summary>
    public bool IsReadOnly { get; }

    /// <summary>Whether the boot is looking for /data, so that the disk may well be another system's.</summary>
    public bool IsUnasked { get; }

    /// <summary>Null while no type has recognised the device.</summary>
    internal string? Refusal { get; private set; }

    /// <summary>
    /// For a device that holds this type and cannot be used: says why, and gives the error to return. Returning
    /// InvalidArgument without this says that the device holds something else, and the next type is tried.
    /// </summary>
    /// <param name="error">What a program's <c>mount</c> gets.</param>
    /// <param name="reason">The end of a sentence about the device, such as "is damaged: it has no root".</param>
    public KernelError Refuse(KernelError error, string reason)
    {
        Refusal = reason;
        return error;
    }
}
