namespace KeOS.Cosmos.Files;

/// <summary>What a file is ready for. The values are Linux's, which <c>poll</c> and <c>epoll</c> share.</summary>
[Flags]
public enum PollEvents
{
    None = 0,
    In = 0x1,
    Priority = 0x2,
    Out = 0x4,
    Error = 0x8,
    HangUp = 0x10,
    Invalid = 0x20,
    ReadNormal = 0x40,
    WriteNormal = 0x100,

    /// <summary>A socket's peer will send no more.</summary>
    ReadHangUp = 0x2000,

    Readable = In | ReadNormal,
    Writable = Out | WriteNormal,

    /// <summary>Reported whether or not it was asked for.</summary>
    Unmaskable = Error | HangUp | Invalid,
}
