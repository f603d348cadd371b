namespace KeOS.Cosmos.Library;

/// <summary>The hash functions of the class library, which takes zero to mean that one is missing.</summary>
internal enum DigestKind : long
{
    Md5 = 1,
    Sha1,
    Sha256,
    Sha384,
    Sha512,
    Sha3With256,
    Sha3With384,
    Sha3With512,
    Shake128,
    Shake256,
}
