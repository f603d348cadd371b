namespace KeOS.Cosmos.Tasks;

/// <summary>What a parent can wait for. The values are those of <c>waitid</c>'s options.</summary>
[Flags]
internal enum ChildEvents
{
    None = 0,
    Stopped = 2,
    Exited = 4,
    Continued = 8,
    All = Stopped | Exited | Continued,
}
