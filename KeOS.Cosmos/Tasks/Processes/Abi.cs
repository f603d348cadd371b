namespace KeOS.Cosmos.Tasks;

/// <summary>The system call interface that a program speaks.</summary>
public enum Abi
{
    /// <summary>That of KAIST's KeOS.</summary>
    Keos,

    /// <summary>That of Linux on x86-64.</summary>
    Linux,
}
